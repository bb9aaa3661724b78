import { fromCodePage } from "./convert.js";
import { CODE_PAGES, type CodePage, WESTERN } from "./pages.js";

/** A reading is scored for each character outside ASCII: about 1 if all are in place, and below 0 for nonsense. */
const PLAUSIBLE = 0.5;
const CONVINCING = 0.75;
/** By how many characters' worth another code page must beat Windows-1252, so that a few accents stay Western. */
const LEAD = 0.9;
/** Accented letters, as in a test of a keyboard, which are no word in any code page. */
const ACCENTS_ONLY = /^[äöüßÄÖÜ ]*$|^[æøåÆØÅ ]*$|^[áéíóúñ ]*$|^[àâçéèê ]*$/;

/** `ð`, `õ`, `ý` and `þ` in Windows-1252. */
const TWIN_BYTES = [0xf0, 0xf5, 0xfd, 0xfe];

const SIGNS = "€£¥¢§©®™°±²³µ¼½¾×÷«»‘’‚“”„–—…•·¿¡ºª´‰№،؛؟\xa0\xad";
const WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœšž";

/** A capital after a small letter, or a sign between letters. */
const MISSPELLED = /(?<=\p{Ll})(?!\p{ASCII})\p{Lu}|(?!\p{ASCII})\p{Ll}(?=\p{Lu})|(?<=\p{L})[€§©®°«»„“”•‰№](?=\p{L})/gu;
const OUT_OF_PLACE: Readonly<Record<CodePage["script"], RegExp>> = {
  latin: /(?<=[^\p{ASCII}\P{L}]{2})[^\p{ASCII}\P{L}](?=[^\p{ASCII}\P{L}]|\P{L})/gu,
  other: /(?<=[a-zA-Z])[^\p{ASCII}\P{L}]|[^\p{ASCII}\P{L}](?=[a-zA-Z])/gu,
  cjk: /(?<=[a-zA-Z])\P{ASCII}(?!\P{ASCII})|(?<!\P{ASCII})\P{ASCII}(?=[a-z])/gu,
};

const everydaySets = new Map<CodePage, ReadonlySet<string>>();

/** The likeliest code page of `sample`, as `sampleWords` gives it. Only plainly Western text is not doubtful. */
export function detectCodePage(sample: Uint8Array): { page: CodePage; isDoubtful: boolean } {
  if (ACCENTS_ONLY.test(fromCodePage(sample, WESTERN)))
    return { page: WESTERN, isDoubtful: /\S{4}/.test(fromCodePage(sample, WESTERN)) };
  const evidence = sample.filter((byte) => byte > 0x7f).length;
  const western = scoreOf(sample, WESTERN);
  let best = { page: WESTERN, score: western };
  for (const page of CODE_PAGES.slice(1)) {
    const score = scoreOf(sample, page);
    if (score > best.score) best = { page, score };
  }
  // The letters of Icelandic and Estonian are those of Turkish and Hungarian, so a tie there is a real doubt.
  const hasTwin = sample.some((byte) => TWIN_BYTES.includes(byte | 0x20));
  const lead = best.score - western;
  if (evidence > 1 && best.score >= PLAUSIBLE && lead > 0.04 && lead * evidence >= LEAD)
    return { page: best.page, isDoubtful: true };
  return {
    page: WESTERN,
    isDoubtful: western < CONVINCING || (hasTwin && isTied(sample, western)) || (lead > 0.04 && evidence > 2),
  };
}

const isTied = (sample: Uint8Array, western: number): boolean =>
  CODE_PAGES.some((page) => page !== WESTERN && page.script === "latin" && scoreOf(sample, page) >= western);

function scoreOf(sample: Uint8Array, page: CodePage): number {
  let text: string;
  try {
    text = fromCodePage(sample, page);
  } catch {
    return Number.NEGATIVE_INFINITY; // This runtime lacks the code page.
  }
  const counts = new Map<string, number>();
  let total = 0;
  for (const char of text) {
    if (char < "\x80") continue;
    counts.set(char, (counts.get(char) ?? 0) + 1);
    total++;
  }
  const sums = page.alphabets.map((alphabet) =>
    [...counts].reduce((sum, [char, count]) => sum + count * weightOf(char, alphabet, page), 0),
  );
  const count = (pattern?: RegExp): number => (pattern && text.match(pattern)?.length) || 0;
  const faults = count(MISSPELLED) + count(page.unlikely) + count(OUT_OF_PLACE[page.script]) * 1.5;
  return (Math.max(...sums) - faults) / (total || 1);
}

function weightOf(char: string, alphabet: string, page: CodePage): number {
  const lower = char === "İ" ? char : char.toLowerCase();
  const rank = alphabet.indexOf(lower);
  if (page.script === "cjk") return rank >= 0 ? 1.4 : everydayIn(page).has(char) ? 0.7 : -1;
  if (SIGNS.includes(char)) return page.script === "latin" ? 0.9 : 0.6;
  if (page.script === "other")
    return rank < 0 ? -1 : (1.15 - (0.85 * rank) / alphabet.length) * (lower === char ? 1 : 0.85);
  if (rank >= 0) return 1;
  // A list of names mixes languages.
  return page === WESTERN && WESTERN_LETTERS.includes(lower) ? 0.85 : /\p{L}/u.test(char) ? 0 : -1;
}

function everydayIn(page: CodePage): ReadonlySet<string> {
  const known = everydaySets.get(page);
  if (known) return known;
  const bytes: number[] = [];
  for (const [first, last] of page.everyday ?? [])
    for (let lead = first; lead <= last; lead++)
      for (let trail = /^(?:GB|EUC)/.test(page.name) ? 0xa1 : 0x40; trail < 0xff; trail++)
        bytes.push(lead, trail, 0x20);
  const chars = new Set(fromCodePage(Uint8Array.from(bytes), page).replace(/[\ufffd\uff61-\uff9f]/g, ""));
  everydaySets.set(page, chars);
  return chars;
}
