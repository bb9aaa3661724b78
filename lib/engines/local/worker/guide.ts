import type { JsonObject } from "../../../core/values/json.js";
import { createRules, literal, type Rules } from "../grammar/ebnf.js";
import { valuesOf } from "../grammar/schema.js";
import type { CallForm, Generation } from "../protocol.js";
import { createMatcher, type Matcher } from "./matcher.js";
import { type Bytes, toBytes, type Vocabulary } from "./vocabulary.js";

/** Decides which tokens a reply may take. Prose and thinking are free; calls and a typed answer follow a grammar. */
export interface Guide {
  /** The token that must come next, if there is no choice. */
  forced(): number | undefined;
  allows(id: number): boolean;
  accept(id: number): void;
  readonly isThinking: boolean;
  /** The forced call is complete. */
  readonly isFinished: boolean;
  dispose(): void;
}

/** Enough of the latest output to hold any tag. */
const TAIL_LENGTH = 128;

export async function createGuide(
  { calls, output, thinking }: Generation,
  vocabulary: Vocabulary,
  endTokens: ReadonlySet<number>,
): Promise<Guide> {
  const [trigger, thinkOpen, thinkClose] = [calls?.trigger, thinking?.open, thinking?.close].map(
    (tag) => tag && toBytes(tag),
  );
  const openers = [calls?.trigger ?? [], thinking?.budget ? thinking.open : []].flat();
  const call = calls?.forms && (await callMatcher(calls.forms));
  const answer = output && !calls?.forced ? await answerMatcher(output, openers) : undefined;
  const markers = toBytes([...openers, ...(calls?.forms ?? []).map(({ before, after }) => before + after)].join());
  const queue = calls?.forced ? vocabulary.encode(calls.forced) : [];

  let active = answer;
  let tail: Bytes = "";
  let hasCalled = false;
  let isThinking = false;
  let isClosing = false;
  let isFinished = false;
  let thoughtLength = 0;

  /** What `bytes` has after a tag, if it completes that tag. */
  function past(tag: Bytes | undefined, bytes: Bytes): Bytes | undefined {
    if (!tag) return undefined;
    const text = tail.slice(tail.length - Math.min(tag.length - 1, tail.length)) + bytes;
    const at = text.indexOf(tag);
    return at < 0 ? undefined : text.slice(at + tag.length);
  }

  function allows(id: number): boolean {
    if (endTokens.has(id)) return active ? active === answer && active.isComplete() : !(answer && isThinking);
    const bytes = vocabulary.bytesOf(id);
    if (!bytes) return false;
    if (!active) {
      // A token may end a tag and begin what follows it.
      const [inCall, inAnswer] = [past(trigger, bytes), isThinking && past(thinkClose, bytes)];
      return (!inCall || !call || call.allows(inCall)) && !(answer && inAnswer);
    }
    if (!active.allows(bytes) || (vocabulary.isSpecial(id) && !markers.includes(bytes))) return false;
    // Inside the answer's JSON, a tag would be taken for the start of a call or a thought.
    const isTag = (tag: Bytes | undefined): boolean => past(tag, bytes) === undefined || (tail + bytes).trim() === tag;
    return active === call || [trigger, thinkOpen, thinkClose].every(isTag);
  }

  function accept(id: number): void {
    const bytes = vocabulary.bytesOf(id) ?? "";
    const [inCall, opens, closes] = [trigger, thinkOpen, thinkClose].map((tag) => past(tag, bytes));
    tail = (tail + bytes).slice(-TAIL_LENGTH);
    if (isThinking) thoughtLength++;
    if (call && active === call) {
      call.accept(bytes);
      if (!call.isComplete()) return;
      active = undefined;
      isFinished = !!calls?.forced;
    } else if (inCall !== undefined) {
      hasCalled ||= !isThinking;
      active = call;
      call?.reset();
      call?.accept(inCall);
    } else if (opens !== undefined) {
      isThinking = true;
      active = undefined;
    } else if (isThinking && closes !== undefined) {
      isThinking = false;
      active = hasCalled ? undefined : answer;
      answer?.reset();
      tail = "";
    } else active?.accept(bytes);
  }

  return {
    forced() {
      const isOverBudget = thinking && isThinking && !active && thoughtLength >= thinking.budget;
      if (isOverBudget && !isClosing) queue.unshift(...vocabulary.encode(`\n${thinking.close}\n\n`));
      isClosing = !!isOverBudget;
      return queue.shift();
    },
    allows,
    accept,
    get isThinking() {
      return isThinking;
    },
    get isFinished() {
      return isFinished;
    },
    dispose() {
      call?.dispose();
      answer?.dispose();
    },
  };
}

/** Takes any one of `options`. A schema too odd to make a grammar of gives `undefined`, and is left to validation. */
async function matcherOf(options: (rules: Rules) => string[]): Promise<Matcher | undefined> {
  const rules = createRules();
  let ebnf: string;
  try {
    ebnf = rules.finish(rules.oneOf(options(rules)));
  } catch {
    return undefined;
  }
  return createMatcher(ebnf);
}

function formsMatcher(forms: readonly CallForm[]): Promise<Matcher | undefined> {
  return matcherOf((rules) =>
    forms.map(
      ({ before, parameters, after }) =>
        `${literal(before)} ${valuesOf({ type: "object", ...parameters }, rules)} ${literal(after)}`,
    ),
  );
}

/** One tool's odd schema does not cost the others their grammar: that tool takes any object. */
async function callMatcher(forms: readonly CallForm[]): Promise<Matcher | undefined> {
  const whole = await formsMatcher(forms);
  if (whole) return whole;
  const usable: CallForm[] = [];
  for (const form of forms) {
    const alone = await formsMatcher([form]);
    alone?.dispose();
    usable.push(alone ? form : { ...form, parameters: {} });
  }
  return formsMatcher(usable);
}

/** The answer, or else the tag that opens a call or a thought. */
function answerMatcher(schema: JsonObject, openers: readonly string[]): Promise<Matcher | undefined> {
  return matcherOf((rules) => [valuesOf(schema, rules), ...openers.map(literal)].map((option) => `gap ${option}`));
}
