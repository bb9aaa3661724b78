// PDF.js uses methods that Node 20 and Safari before 18.4 lack. They are added in the worker, so no app sees them.

type Items = Iterable<unknown>;
type Callback = (item: unknown, index: number) => unknown;

function add(target: object, members: object): void {
  for (const [name, value] of Object.entries(members))
    if (!(name in target)) Object.defineProperty(target, name, { value, writable: true, configurable: true });
}

export function addNewerMethods(): void {
  const prototype: object = Object.getPrototypeOf(Object.getPrototypeOf([].values()));
  add(globalThis, { Iterator: { prototype } });
  for (const name of ["every", "filter", "find", "flatMap", "forEach", "map", "some"] as const)
    add(prototype, {
      [name](this: Items, callback: Callback): unknown {
        const result: unknown = Reflect.apply(Array.prototype[name], [...this], [callback]);
        return name === "filter" || name === "flatMap" || name === "map" ? (result as unknown[]).values() : result;
      },
    });
  add(prototype, {
    toArray(this: Items): unknown[] {
      return [...this];
    },
    *take(this: Items, count: number): Items {
      let left = count;
      if (left <= 0) return;
      for (const item of this) {
        yield item;
        if (--left <= 0) return;
      }
    },
  });
  add(Set.prototype, {
    intersection(this: Set<unknown>, other: Set<unknown>): Set<unknown> {
      return new Set([...this].filter((item) => other.has(item)));
    },
  });
  add(ArrayBuffer.prototype, {
    transferToFixedLength(this: ArrayBuffer, length = this.byteLength): ArrayBuffer {
      const copy = new Uint8Array(length);
      copy.set(new Uint8Array(this).subarray(0, length));
      return copy.buffer;
    },
  });
}
