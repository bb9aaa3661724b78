const ALPHABET = "0123456789abcdefghjkmnpqrstvwxyz";
const LENGTH = 16;

// Drawn in bulk, since each `getRandomValues` call costs more than the id it yields.
const pool = new Uint8Array(LENGTH * 64);
let used = pool.length;

/** 80 random bits as 16 letters and digits. Works on plain http, where `crypto.randomUUID` is missing. */
export function newId(): string {
  if (used === pool.length) {
    crypto.getRandomValues(pool);
    used = 0;
  }
  let id = "";
  for (const byte of pool.subarray(used, used + LENGTH)) id += ALPHABET[byte & 31];
  used += LENGTH;
  return id;
}
