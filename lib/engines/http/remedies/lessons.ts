// What a server's refusal teaches, as facts. No lesson names a server or a model, so they hold for ones yet to come.
import { isObject } from "../../../core/values/json.js";
import type { Effort, Facts, Field } from "../../facts/facts.js";
import { EFFORTS } from "../settings.js";

type Body = Record<string, unknown>;
type Lesson = Partial<Facts>;

/** The lessons that a refusal may hold, the likeliest first. The first that changes the request is tried. */
export function lessonsIn(words: string, body: Body, facts: Facts): Lesson[] {
  const teachers = [aboutEndpoint, aboutChoice, aboutTemperature, aboutShape, aboutFields, aboutOutputLimit];
  return [...teachers, aboutThinking, aboutSchemas, aboutTools].flatMap((teach) => teach(words, body, facts) ?? []);
}

/** The first of some dotted paths that has a value in the body. */
function sent(body: Body, ...paths: string[]): unknown {
  const at = (path: string): unknown =>
    path.split(".").reduce<unknown>((node, key) => (isObject(node) ? node[key] : undefined), body);
  return paths.map(at).find((value) => value !== undefined);
}

const numbersIn = (words: string): number[] =>
  (words.match(/(?<![\w.-])\d+(?:,\d{3})*(?!\w|[.-]\w)/g) ?? []).map((digits) => Number(digits.replaceAll(",", "")));

const RESPONSES: Lesson = { responsesOnly: true, hasResponses: true };

function aboutEndpoint(words: string, _body: Body, facts: Facts): Lesson | undefined {
  if (/tools?\b[^.:]*reasoning.effort|reasoning.effort[^.:]*\btools/i.test(words)) {
    // Known already, so not even `none` will do.
    if (facts.thinkingRulesOut === "tools") return RESPONSES;
    return { thinkingRulesOut: "tools", thinksByDefault: true, hasResponses: /responses/i.test(words) };
  }
  return /v1\/responses|responses (api|endpoint)|not a chat model|chatCompletion operation/i.test(words)
    ? RESPONSES
    : undefined;
}

function aboutChoice(words: string, body: Body, facts: Facts): Lesson[] | undefined {
  if (!/tool.?choice|function.?calling.?(mode|config)|forces? tool/i.test(words) || /requires --enable/.test(words))
    return;
  const choice = sent(body, "tool_choice", "toolConfig.functionCallingConfig");
  const text = JSON.stringify(choice ?? "");
  const form = /name/i.test(text) ? "named" : /none/i.test(text) ? "none" : "required";
  // A server that lists what it takes, or that speaks of thinking, has said all there is to say of forced calls.
  const isGeneral = form === "required" || (/thinking|auto|"any"/i.test(words) && !/required/.test(words));
  const keeps = (other: string): boolean => other !== form && !(isGeneral && other !== "none");
  return [{ toolChoices: facts.toolChoices.filter(keeps) }, { toolChoices: [] }];
}

function aboutTemperature(words: string, body: Body): Lesson | undefined {
  const asked = sent(body, "temperature", "generationConfig.temperature");
  if (!/temperature/i.test(words) || typeof asked !== "number") return undefined;
  const most = Number(/(?:range|between|less than or equal to|at most|<=).*?([1-9][\d.]*)/i.exec(words)?.[1]);
  return most < asked ? { maxTemperature: most } : { refuses: ["temperature"] };
}

function aboutShape(words: string): Lesson | undefined {
  if (/only support.? stream|stream.? must be (set to )?true/i.test(words)) return { onlyStreams: true };
  if (/reasoning_content.*(passed back|missing|required)|missing.*reasoning_content/i.test(words)) {
    return { demandsReasoning: true };
  }
  if (/role .?user.? after role .?tool|roles must alternate/i.test(words)) return { needsReplyAfterResult: true };
  const isAboutSystem =
    /(system (role|message|instruction|prompt)|developer instruction)s? .{0,10}not|not support .?system/i;
  return isAboutSystem.test(words) ? { refuses: ["system"] } : undefined;
}

/** How a refusal names each field that can simply be left out. */
const FIELDS: readonly (readonly [Field, RegExp])[] = [
  ["stream_options", /stream_options|include_usage/],
  ["cache_control", /cache_control/],
  ["eager_input_streaming", /eager_input_streaming/],
  ["reasoning_details", /reasoning_details/],
  ["reasoning_content", /reasoning_content/],
  ["reasoning", /messages.*\breasoning\b/],
  ["extra_content", /extra_content/],
  ["summary", /reasoning.summar/i],
  ["include", /\binclude\b|encrypted.content/i],
  ["includeThoughts", /include_?thoughts/i],
  ["display", /\bdisplay\b/],
  ["store", /parameter\W+store\b|\bstore\b.{0,20}(not |un)(supported|permitted)/i],
  ["max_output_tokens", /(unsupported|unknown) parameter\W+max_output_tokens/i],
  ["phase", /\bphase\b/],
  [
    "stream",
    /to stream this|tools with stream|\bstream(ing)?\b.{0,40}not support|(not support|unsupported).{0,40}\bstream(ing)?\b/i,
  ],
];

function aboutFields(words: string): Lesson[] {
  return FIELDS.filter(([, name]) => name.test(words)).map(([field]) => ({ refuses: [field] }));
}

const outputLimitIn = (body: Body): unknown =>
  sent(body, "max_tokens", "max_completion_tokens", "max_output_tokens", "generationConfig.maxOutputTokens");

const numberAt = (words: string, pattern: RegExp): number => Number(pattern.exec(words)?.slice(1).find(Boolean));

/** The context window that an overflow names, or `NaN`. Beside it stand the larger size of the prompt, and parts of that. */
export function windowIn(words: string): number {
  const plain = words.replace(/(?<=\d),(?=\d{3})/g, "");
  const named =
    /(?:context.?(?:length|window|size)|(?:prompt|model|input|allowed) length|limit|allowed|n_ctx)(?: is| of| of only|:)? \(?(\d{3,})(?!\d| \+)|\d(?: tokens)? > (\d{3,})|\[1, (\d+)\]|(\d+) maximum/gi;
  const sizes = Array.from(plain.matchAll(named), (match) => Number(match.slice(1).find(Boolean)));
  return sizes.length ? Math.min(...sizes) : Number.NaN;
}

/** The most images that a refusal allows, or `NaN`. */
export const imageLimitIn = (words: string): number =>
  numberAt(
    words,
    /(?:at most|up to|max(?:imum)?\.?(?: allowed)?(?: number)?(?: of)?(?: images)?(?: is)?|limit(?: is| of)?):? \(?(\d{1,3})\b|> (\d{1,3})\b/i,
  );

/** OpenRouter asks for the credit to pay for all of the output limit. */
const AFFORDABLE = /can only afford (\d+)/;

/** Words that blame the prompt and the output limit together. */
const SHARED_ROOM = /context|per min|input length|\+/i;

function aboutOutputLimit(words: string, body: Body): Lesson | undefined {
  const limit = outputLimitIn(body);
  if (!/max(imum)?.?(completion.|output.?)?tokens/i.test(words) || AFFORDABLE.test(words)) return undefined;
  if (typeof limit !== "number") return /required|missing/i.test(words) ? { maxOutputTokens: 8192 } : undefined;
  if (/(not |un)(supported|permitted|allowed)|unknown|unrecognized|extra.forbidden/i.test(words)) {
    return { outputLimitField: "max_tokens" in body ? "max_completion_tokens" : "max_tokens" };
  }
  if (/input|prompt|messages|per min/i.test(words) && SHARED_ROOM.test(words)) {
    // No prompt at all would leave room for it.
    return limit >= windowIn(words) ? { maxOutputTokens: Math.floor(windowIn(words) / 2) } : undefined;
  }
  const most = Math.max(...numbersIn(words).filter((number) => number >= 1000 && number < limit));
  if (most > 0) return { maxOutputTokens: /exclusive/.test(words) ? most - 1 : most };
  return limit > 4096 ? { maxOutputTokens: 4096 } : undefined;
}

/** If the output limit is what makes a request too large, a limit that fits. It holds for this prompt alone. */
export function roomToWrite(words: string, body: Body): number | undefined {
  const limit = outputLimitIn(body);
  if (typeof limit !== "number") return undefined;
  const affordable = numberAt(words, AFFORDABLE);
  if (affordable >= 1024 && affordable < limit) return affordable;
  if (!SHARED_ROOM.test(words)) return undefined;
  const prompt = numberAt(words, /(\d+) (?:\+|in the messages|input tokens|of text input|tokens from the input)/);
  const room = windowIn(words) - (prompt || numberAt(words, /requested (?:about )?(\d+)/i) - limit);
  if (room < limit) return room >= 1024 ? room : undefined;
  return limit > 4096 && numbersIn(words).includes(limit) ? 4096 : undefined;
}

const NO_THINKING: Lesson = { efforts: [], budgets: undefined };

function aboutThinking(words: string, body: Body, facts: Facts): Lesson[] | undefined {
  if (!/thinking|reasoning|effort|\bthink\b/i.test(words) || /signature|messages\W+\d/.test(words)) return undefined;
  const config = "generationConfig.thinkingConfig";
  const type = sent(body, "thinking.type");
  const budget = sent(body, "thinking.budget_tokens", `${config}.thinkingBudget`);
  const level = sent(body, "reasoning_effort", "reasoning.effort", "output_config.effort", `${config}.thinkingLevel`);
  const isOff = budget === 0 || type === "disabled" || type === "between_tools";
  const effort = isOff ? "none" : (String(level ?? "").toLowerCase() as Effort);
  const off = facts.efforts.filter((other) => other === "none");

  if (typeof budget === "number" && budget > 0) {
    const [least, most] = /(\d+) (?:and|to) (\d+)/.exec(words)?.slice(1).map(Number) ?? [];
    if (least !== undefined && most) return [{ budgets: [least, most] }];
    const isOfKind = /budget|adaptive|enabled/i.test(words);
    return [isOfKind ? { budgets: undefined, efforts: [...off, "low", "medium", "high"] } : NO_THINKING];
  }
  if (!effort) return undefined;
  if (!isOff && /adaptive thinking is not|tag .adaptive|thinking.?level is not/i.test(words)) {
    return [{ efforts: off, budgets: [1024, 24_576] }];
  }
  if (type === "disabled" && /between_tools/.test(words)) return [{ thinkingOff: "between_tools" }];

  const mentioned = EFFORTS.filter((other) => new RegExp(`(?<![\\w-])${other}(?![\\w-])`, "i").test(words));
  const offered = mentioned.filter((other) => other !== effort);
  if (offered.length && level) return [{ efforts: offered }];
  const isOfValue = mentioned.length || /value|disabled|mandatory|only works/i.test(words);
  if (!isOfValue) return [NO_THINKING];
  const others = facts.efforts.filter((other) => other !== effort);
  return [{ efforts: others, thinksByDefault: facts.thinksByDefault || effort === "none" }, NO_THINKING];
}

function aboutSchemas(words: string, body: Body, facts: Facts): Lesson[] {
  const lessons: Lesson[] = [];
  if (
    /response.?(format|mime|json.?schema)|json.?(schema|mode)|(text|output_config)\W+format|output.(config|format)|structured output/i.test(
      words,
    )
  ) {
    if (body.tools && facts.outputSchema === "always" && /tool|function/i.test(words))
      lessons.push({ outputSchema: "alone" });
    lessons.push({ outputSchema: "never" });
  }
  if (/schema|parameters\b|\$ref|oneOf/i.test(words)) lessons.push({ plainSchemas: true });
  return lessons;
}

function aboutTools(words: string, body: Body, facts: Facts): Lesson[] | undefined {
  if (!body.tools) return undefined;
  if (/multiple tools|built-in tools.*function|tool use with function calling/i.test(words))
    return [{ ownToolsAlone: true }];
  const takesNone =
    /not support (tools|function|tool (use|call))|that support tool use|requires --(enable-auto|jinja)|(function|tool) calling.{0,10} not (enabled|supported)|tools.{0,6} not supported/i;
  return takesNone.test(words) && !facts.refuses.includes("tools") ? [{ refuses: ["tools"] }] : undefined;
}
