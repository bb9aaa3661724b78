// Keeps the values of secret fields out of text. They are held in this page's memory only: all that the next page
// learns is the names of the fields, so that it knows them in its address, and what `echoes.ts` notes.
import { findAll, labelFinder } from "./drawn.js";
import { echoMasker, noteEchoes } from "./echoes.js";
import { boxesWith, masked, secretTest } from "./secret-fields.js";

const MASK = "[secret]";
const NAMES_KEY = "tabagent:secret-names";
const SECRET_PARAMETER = /pass_?(word|wd|code)|^(pass|pwd?|t?otp|cv[vc]2?|csc)$|^(cc|card)[-_]?(num|exp)/i;
const PARAMETER = /([?&#;])([^\s=?&#;]+)=([^\s&#"]+)/g;
/** A shorter value would match all over the page. */
const MIN_LENGTH = 3;

const values = new Set<string>();
/** The last value that each field had as it was typed, in case the page clears or removes it before the next look. */
const typed = new Map<Element, string>();
const names = new Set<string>();
const watched = new WeakSet<Node>();

/** Whether it is a field for a password, a card or a one-time code. */
export const isSecret = (element: Element): boolean => secretTest(labelFinder())(element);

/** The text without any secret that the page holds or has held, and an address without secret parameters. */
export const withoutSecrets = (text: string): string =>
  globalThis.document ? concealer(secretTest(labelFinder()))(text) : text;

/** Starts to note secret fields, so that one stays secret when the page turns it into plain text. */
export function watchSecrets(): void {
  watch(document);
  withoutSecrets("");
  addEventListener("pagehide", () => {
    withoutSecrets("");
    noteEchoes(knownValues());
  });
}

/** Notes the secrets that the page holds now, and gives a `withoutSecrets` that does not search the page again. */
export function concealer(isSecretField: (element: Element) => boolean): (text: string) => string {
  const fields = findAll("input, select, textarea, [contenteditable]").filter(isSecretField);
  for (const field of fields) {
    watch(field.getRootNode());
    noteName(field);
    if (field.localName !== "select") values.add(secretIn(field));
  }
  // A month or a year alone is too common to hide.
  const [month = "", year = ""] = fields.filter((field) => field.localName === "select").map(secretIn);
  if (month && year) for (const end of [year, year.slice(-2)]) values.add(month.padStart(2, "0") + end);
  noteAddress();

  const withoutEchoes = echoMasker(MASK);
  const sources = knownValues()
    .sort((one, other) => other.length - one.length)
    .flatMap(patternsFor);
  // The mask matches itself, so that text may pass through here twice.
  const pattern = sources.length ? new RegExp([`\\${MASK}`, ...sources].join("|"), "g") : undefined;
  return (text) => {
    const rest = text.replace(PARAMETER, (all, start, name) => (isSecretName(name) ? `${start}${name}=${MASK}` : all));
    return withoutEchoes(pattern ? rest.replace(pattern, MASK) : rest);
  };
}

const knownValues = (): string[] =>
  [...new Set([...values, ...typed.values()])].filter((value) => value.trim().length >= MIN_LENGTH);

function secretIn(field: Element): string {
  const boxes = boxesWith(field);
  return (boxes.length ? boxes : [field]).map((one) => (one as HTMLInputElement).value ?? one.textContent).join("");
}

const encode = (text: string): string => String(new URLSearchParams({ "": text })).slice(1);
const isSecretName = (name: string): boolean =>
  SECRET_PARAMETER.test(name) || names.has(name) || names.has(encode(name));

/** The value with any spacing, and as an address would carry it. */
function patternsFor(value: string): string[] {
  const isNumber = /^[\d\s./-]+$/.test(value);
  const bare = value.replace(isNumber ? /\D/g : /\s/g, "");
  if (bare.length < MIN_LENGTH) return [];
  const characters = Array.from(bare, (character) => {
    const literal = character.replace(/[\\^$.*+?()[\]{}|]/, "\\$&");
    const encoded = encode(character);
    return encoded === character ? literal : `(?:${literal}|${encoded.replaceAll("%", "%(?:25)?")})`;
  });
  // A short one inside a longer word or number, or with a decimal point, is chance.
  const isShort = bare.length < 6;
  const marks = isNumber ? (isShort ? "/-" : "./-") : "";
  const source = characters.join(`(?:[\\s+${marks}]|%2[0F]){0,3}`);
  return [isShort ? `(?<![^\\W_])${source}(?![^\\W_])` : source];
}

function noteName(field: Element): void {
  const { name, form } = field as HTMLInputElement;
  if (!name || names.has(encode(name)) || form?.getAttribute("method")?.toLowerCase() === "post") return;
  names.add(encode(name));
  syncNames();
}

function syncNames(): void {
  try {
    for (const name of sessionStorage.getItem(NAMES_KEY)?.split("&") ?? []) names.add(name);
    if (names.size) sessionStorage.setItem(NAMES_KEY, [...names].join("&"));
  } catch {
    // With storage turned off, only the usual names are known on the next page.
  }
}

/** What a GET form put in the address may be repeated in the page. */
function noteAddress(): void {
  syncNames();
  const found = [...new URLSearchParams(location.search)].flatMap(([name, value]) => (isSecretName(name) ? value : []));
  for (const value of found) values.add(value);
  values.add(found.filter((value) => value.length === 1).join(""));
}

function onUse(event: Event): void {
  const path = event.composedPath() as Element[];
  // The observer of a document does not see into its shadow roots.
  for (const node of path) if (node.shadowRoot) watch(node.shadowRoot);
  const [field] = path;
  if (!field?.localName || !isSecret(field)) return;
  noteName(field);
  const value = field.localName === "select" ? "" : secretIn(field);
  if (value) typed.set(field, value);
}

function watch(root: Node): void {
  if (watched.has(root)) return;
  watched.add(root);
  for (const type of ["focusin", "pointerdown", "input"]) root.addEventListener(type, onUse, true);
  root.addEventListener(
    "load",
    ({ target }) => {
      const inner = (target as HTMLIFrameElement).contentDocument;
      if (inner) watch(inner);
    },
    true,
  );
  new MutationObserver((records) => {
    for (const { target, oldValue } of records) if (oldValue === "password") masked.add(target as Element);
  }).observe(root, { subtree: true, attributeFilter: ["type"], attributeOldValue: true });
}
