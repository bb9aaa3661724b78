export interface LockOptions {
  /** Takes the lock from its holder, where that can be done. */
  readonly takeOver?: boolean;
  /** Called if the lock ends before it is released. */
  onLost?(): void;
}

export interface Locks {
  /** Never waits. Resolves to a function that releases the lock, or to `undefined` if it is taken. */
  lock(name: string, options?: LockOptions): Promise<(() => Promise<void>) | undefined>;
  isLocked(name: string): Promise<boolean>;
}

/** Locks that hold among the users of one object. */
export function localLocks(): Locks {
  const held = new Set<string>();
  return {
    async lock(name) {
      if (held.has(name)) return undefined;
      held.add(name);
      return async () => void held.delete(name);
    },
    isLocked: async (name) => held.has(name),
  };
}

/** Locks that hold across an origin's tabs and end with their tab. A plain-http page gets local ones. */
export function originLocks(prefix: string): Locks {
  const manager = globalThis.navigator?.locks;
  if (!manager) return localLocks();
  return {
    lock: (name, { takeOver, onLost } = {}) =>
      new Promise((resolve, reject) => {
        let onRejected: (error: unknown) => void = reject;
        // The browser holds the lock until the callback's promise settles, and has let go when `held` does.
        const held: Promise<void> = manager
          .request(prefix + name, { ifAvailable: !takeOver, steal: takeOver }, (lock) => {
            if (!lock) return resolve(undefined);
            onRejected = () => onLost?.();
            return new Promise<void>((release) => {
              // A page in the back/forward cache would keep its lock, and look as if it were running.
              const onHide = ({ persisted }: PageTransitionEvent): void => {
                if (persisted) release(onLost?.());
              };
              globalThis.addEventListener?.("pagehide", onHide);
              resolve(() => {
                globalThis.removeEventListener?.("pagehide", onHide);
                release();
                return held;
              });
            });
          })
          .catch((error: unknown) => onRejected(error));
      }),
    isLocked: async (name) => !!(await manager.query()).held?.some((lock) => lock.name === prefix + name),
  };
}
