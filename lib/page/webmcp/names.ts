/** A plugin cannot see the agent's other tools, so the page's get names of their own kind. */
const PREFIX = "webmcp_";

export const isAdopted = (name: string): boolean => name.startsWith(PREFIX);

/**
 * A name that every provider accepts, which is added to `taken`. A repaired one ends in a checksum and not a count, so
 * that it means the same tool on every page, whatever else is registered there.
 */
export function legalName(key: string, taken: Set<string>): string {
  let name = PREFIX + key;
  for (let salt = 0; !/^[\w-]{1,64}$/.test(name) || taken.has(name); salt++) {
    const checksum = [...key].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 36 ** 5, salt);
    name = `${PREFIX}${key.replace(/[^\w-]/g, "_").slice(0, 50)}_${checksum.toString(36)}`;
  }
  taken.add(name);
  return name;
}
