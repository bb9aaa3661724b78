export interface Locks {
  /** Never waits. Resolves to a function that releases the lock, or to `undefined` if it is taken. */
  lock(name: string): Promise<(() => Promise<void>) | undefined>;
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
    lock: (name) =>
      new Promise((resolve, reject) => {
        // The browser holds the lock until the callback's promise settles, and has let go when `held` does.
        const held: Promise<void> = manager
          .request(prefix + name, { ifAvailable: true }, (lock) =>
            lock
              ? new Promise<void>((release) =>
                  resolve(() => {
                    release();
                    return held;
                  }),
                )
              : resolve(undefined),
          )
          .then(() => {}, reject);
      }),
    isLocked: async (name) => !!(await manager.query()).held?.some((lock) => lock.name === prefix + name),
  };
}
