export interface Channel<T> {
  /** Sends to every watcher, the sender's own included. */
  notify(message: T): void;
  /** Returns a function that stops watching. */
  watch(listener: (message: T) => void): () => void;
}

/** A channel among the users of one object. */
export function localChannel<T>(): Channel<T> {
  const listeners = new Set<(message: T) => void>();
  return {
    notify(message) {
      for (const listener of listeners) listener(message);
    },
    watch(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}

/** A channel across an origin's tabs. It opens on first use. */
export function originChannel<T>(name: string): Channel<T> {
  const local = localChannel<T>();
  let port: (BroadcastChannel & { unref?(): void }) | undefined;
  const open = (): BroadcastChannel => {
    if (!port) {
      port = new BroadcastChannel(name);
      port.onmessage = ({ data }) => local.notify(data);
      port.unref?.(); // An open channel would keep Node from exiting.
    }
    return port;
  };
  return {
    notify(message) {
      open().postMessage(message);
      local.notify(message);
    },
    watch(listener) {
      open();
      return local.watch(listener);
    },
  };
}
