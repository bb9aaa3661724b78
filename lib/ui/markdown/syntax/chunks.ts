/** An immutable list in short runs. A change at its end keeps the earlier runs, so they need not be drawn again. */
export type Chunks<Item> = readonly (readonly Item[])[];

const CHUNK_LENGTH = 32;

export const lastOf = <Item>(chunks: Chunks<Item>): Item | undefined => chunks.at(-1)?.at(-1);

export function append<Item>(chunks: Chunks<Item>, item: Item): Chunks<Item> {
  const last = chunks.at(-1);
  return last && last.length < CHUNK_LENGTH ? [...chunks.slice(0, -1), [...last, item]] : [...chunks, [item]];
}

export function replaceLast<Item>(chunks: Chunks<Item>, item: Item): Chunks<Item> {
  return [...chunks.slice(0, -1), [...(chunks.at(-1) ?? []).slice(0, -1), item]];
}
