// A server may repeat a secret on the next page, as in "The code 918273 is wrong". So that page gets a short hash of each,
// through the tab's notes. It is enough to know the secret again, and too little to hold a password or a card's number.
import { tabNotes } from "../../runtime/notes.js";

const NOTE = "page/echoes";
const KEPT_MS = 10 * 60_000;
const NUMBER = /\d(?:[ .-]?\d){3,}/g;
const WORD = /[^\s"]{4,}/g;

/** When each hash was made. */
type Echoes = Record<string, number>;

function hashOf(text: string): number {
  let hash = 0;
  for (const character of /^[\d .-]+$/.test(text) ? text.replace(/\D/g, "") : text) {
    hash = (hash * 257 + (character.codePointAt(0) ?? 0)) % 1_048_573;
  }
  return hash;
}

const recent = (): Echoes =>
  Object.fromEntries(Object.entries(tabNotes.get<Echoes>(NOTE) ?? {}).filter(([, at]) => Date.now() - at < KEPT_MS));

export function noteEchoes(secrets: readonly string[]): void {
  const echoes = { ...recent(), ...Object.fromEntries(secrets.map((secret) => [hashOf(secret), Date.now()])) };
  tabNotes.set(NOTE, Object.keys(echoes).length ? echoes : undefined);
}

/** Gives a function that puts `mask` for the words and numbers that an earlier page held as secrets. */
export function echoMasker(mask: string): (text: string) => string {
  const echoes = recent();
  if (!Object.keys(echoes).length) return (text) => text;
  const masked = (found: string): string => {
    const secret = [found, found.replace(/[.,;:!?)]$/, "")].find((one) => hashOf(one) in echoes);
    return secret ? mask + found.slice(secret.length) : found;
  };
  return (text) => text.replace(NUMBER, masked).replace(WORD, masked);
}
