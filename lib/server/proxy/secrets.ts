/** A shorter key is a placeholder, such as "ollama", and masking it would spoil ordinary words. */
const SHORTEST_KEY = 8;
const ASTERISK = 42;
const NOTHING: Uint8Array = new Uint8Array();

/** A secret as it is, as some writers of JSON escape it, and as in a URL. */
function spellingsOf(secret: string | undefined): string[] {
  if (!secret || secret.length < SHORTEST_KEY) return [];
  return [...new Set([secret, secret.replaceAll("/", "\\/"), encodeURIComponent(secret)])];
}

/** An error's text without the secrets, nor any word that shows a part of the key, as "sk-ab***wxyz" does. */
export function withoutSecrets(text: string, key: string | undefined, secrets: readonly string[]): string {
  const masked = secrets.flatMap(spellingsOf).reduce((rest, secret) => rest.replaceAll(secret, "***"), text);
  if (!key || key.length < SHORTEST_KEY) return masked;
  const showsKey = (word: string): boolean => {
    const pieces = word.split(/[*•…]+|\.{2,}/);
    const isAnEnd = (piece: string): boolean => piece.length > 2 && (key.startsWith(piece) || key.endsWith(piece));
    return pieces.some((piece) => (piece.length >= 12 && key.includes(piece)) || (pieces.length > 1 && isAnEnd(piece)));
  };
  return masked.replace(/(?:[\w*•…-]|\.{2,})+/g, (word) => (showsKey(word) ? "***" : word));
}

/** Masks the key in a stream. It holds back only an ending that may be the key's start, which no whole event has. */
export class KeyMask {
  readonly #spellings: readonly Uint8Array[];
  #held = NOTHING;

  constructor(key: string | undefined) {
    this.#spellings = spellingsOf(key).map((spelling) => new TextEncoder().encode(spelling));
  }

  push(chunk: Uint8Array): Uint8Array {
    let bytes = this.#held.length ? joined(this.#held, chunk) : chunk;
    let safe = bytes.length;
    for (const key of this.#spellings) {
      const first = key[0] as number;
      for (let at = bytes.indexOf(first); at >= 0; at = bytes.indexOf(first, at + 1)) {
        let matched = 1;
        while (matched < key.length && bytes[at + matched] === key[matched]) matched++;
        if (matched === key.length) bytes = new Uint8Array(bytes).fill(ASTERISK, at, at + matched);
        else if (at + matched === bytes.length) safe = Math.min(safe, at);
      }
    }
    this.#held = safe < bytes.length ? bytes.subarray(safe) : NOTHING;
    return this.#held.length ? bytes.subarray(0, safe) : bytes;
  }

  /** What was held back, or a mask for it if the stream broke off inside the key. */
  end(): Uint8Array {
    return this.#held.length < SHORTEST_KEY ? this.#held : new Uint8Array(this.#held.length).fill(ASTERISK);
  }
}

function joined(first: Uint8Array, second: Uint8Array): Uint8Array {
  const bytes = new Uint8Array(first.length + second.length);
  bytes.set(first);
  bytes.set(second, first.length);
  return bytes;
}
