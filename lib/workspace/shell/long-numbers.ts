// jq and awk hold numbers as doubles, which keep 15 digits. Ids and exact decimals often have more.
import type { CommandContext, ExecResult } from "just-bash/browser";
import type { Transcoder } from "./transcoder.js";

const LONG = /\d[\d.]{15}/;
const NUMBER = /\d+(?:\.\d+)?(?:e[+-]?\d+)?/gi;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

const digitsOf = (number: string): string => number.replace(/e.*|\./gi, "").replace(/^0+|0+$/g, "");
const rounded = (number: string): string => String(Number(number));
const isInexact = (number: string): boolean => number.length > 15 && digitsOf(number) !== digitsOf(rounded(number));
const numbersIn = (text: string): string[] => (LONG.test(text) && text.match(NUMBER)) || [];

/** The result of a command, with the digits that jq lost put back where that is certain. Notes any risk. */
export function checkNumbers(
  name: string,
  args: readonly string[],
  result: ExecResult,
  context: CommandContext,
  { inputs, notes }: Transcoder,
): ExecResult {
  if (name !== "jq" && name !== "awk") return result;
  // Asking for the input counts as using it up, which only a command that read no file has done.
  const texts = inputs.length ? inputs.map(({ content }) => content) : [String(context.stdin)];
  if (name === "awk") {
    if (mayHaveRounded(args, texts, result.stdout))
      notes.add(
        '[awk keeps 15 digits of a number, and may print fewer. Compare long ids as text, and use printf "%.2f".]',
      );
    return result;
  }
  const isRawInput = args.some((arg) => /^-[a-zA-Z]*R|^--raw-input/.test(arg));
  const values = [...texts, ...args]
    .filter((text) => LONG.test(text))
    .map((text) => (isRawInput ? text : text.replace(STRING, "")));
  const example = values.flatMap(numbersIn).find(isInexact);
  if (!example) return result;
  const { stdout, isCertain } = restore(result.stdout, [...texts, ...args]);
  const effect = isCertain
    ? "Such numbers are printed as they came, but sums and comparisons of them are not exact."
    : "Some numbers in the output have lost digits: do not save it. Put them in quotes first, with sed.";
  notes.add(`[jq keeps 15 digits of a number, and ${example} has more. ${effect}]`);
  return { ...result, stdout };
}

function restore(output: string, sources: readonly string[]): { stdout: string; isCertain: boolean } {
  /** `undefined` where several numbers round to one. */
  const spellings = new Map<string, string | undefined>();
  const lossy = new Set<string>();
  for (const number of sources.flatMap((text) => text.match(NUMBER) ?? [])) {
    const key = rounded(number);
    spellings.set(key, spellings.has(key) && spellings.get(key) !== number ? undefined : number);
    if (isInexact(number)) lossy.add(key);
  }
  let isCertain = true;
  const stdout = output.replace(NUMBER, (number) => {
    if (!lossy.has(number)) return number;
    isCertain &&= spellings.get(number) !== undefined;
    return spellings.get(number) ?? number;
  });
  return { stdout, isCertain };
}

function mayHaveRounded(args: readonly string[], texts: readonly string[], output: string): boolean {
  if (args.flatMap(numbersIn).some(isInexact)) return true;
  const printed = output.match(/\d[\d.]*e\+\d+|(?<![\d.])\d{16,}/g);
  if (!printed) return false;
  const given = new Set(texts.flatMap((text) => text.match(NUMBER) ?? []));
  return printed.some((number) => !given.has(number));
}
