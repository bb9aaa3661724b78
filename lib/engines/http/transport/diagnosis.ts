// Reads the cause of a failure from what the server said. It loads with the first error.

import type { ErrorCode } from "../../../core/values/errors.js";
import { isTooDeep, parseJson } from "../../../core/values/json.js";
import { head } from "../../../core/values/text.js";
import * as wordings from "../../facts/wordings.js";
import type { Complaint, Diagnosis } from "./failure.js";

export function diagnose({ body, status: httpStatus, headers }: Complaint): Diagnosis {
  const [sentences, names] = [new Set<string>(), new Set<string>()];
  gather(body, sentences, names);
  const whole = typeof body === "string" ? body : (!isTooDeep(body) && JSON.stringify(body)) || "";
  let said = [...sentences].join(": ") || whole;
  if (HTML_PAGE.test(said)) said = `an HTML page: ${/<(?:title|h1)>([^<]*)/i.exec(said)?.[1] ?? "no title"}`;
  const named = [...names].join(" ");
  const words = head(`${named} ${said}`, 4000);
  // An error inside a stream has no status of its own.
  const status =
    httpStatus ?? Number(/\b[45]\d\d\b/.exec(named)?.[0] ?? (/invalid_(request|prompt|image)/.test(words) ? 400 : 500));

  const [code, advice, retryable = false] = causeOf(status, words);
  return {
    code,
    advice,
    retryable,
    words,
    detail: httpStatus ? `HTTP ${httpStatus}: ${said}` : said,
    retryAfterMs: retryAfterMs(headers, whole) ?? waitIn(said),
    filtered: advice === FILTER_ADVICE,
    isRefusal:
      /bad_request|unsupported|overflow/.test(code) ||
      /fewer max_tokens/.test(words) ||
      (/provider|model/.test(code) && wordings.NOT_SUPPORTED.test(words)),
  };
}

const FILTER_ADVICE = "The provider's filter refused the prompt. The next message goes without this turn.";

function causeOf(status: number, words: string): [code: ErrorCode, advice: string, retryable?: boolean] {
  // First, since it quotes the model, which may have written anything.
  if (wordings.BAD_CALL.test(words)) return ["bad_request", "The server could not read the model's call."];
  if (status === 402 || wordings.NO_CREDIT.test(words)) return ["rate_limit", "The credit is used up. Check the plan."];
  if (status === 401 || (status === 403 && !wordings.FILTERED.test(words)) || wordings.BAD_KEY.test(words)) {
    return ["auth", "The server refused the API key. Check apiKey and its permissions."];
  }
  const isLimited = (status === 429 || /rate.limit|throttl/i.test(words)) && !wordings.ABOVE_RATE_LIMIT.test(words);
  if (isLimited && wordings.LONG_QUOTA.test(words)) return ["rate_limit", "The quota is used up. Check the plan."];
  if (isLimited) return ["rate_limit", "The rate limit or quota is used up. Wait, or check the plan.", true];
  if (status === 413 || status === 429 || wordings.OVERFLOW.test(words)) {
    return ["context_overflow", "The prompt does not fit the model's context window. Shorten the message, or resume."];
  }
  if (wordings.NO_VISION.test(words)) return ["unsupported", "The model cannot see images."];
  if (status === 404 || wordings.UNKNOWN_MODEL.test(words)) {
    return ["unknown_model", "The model was not found. Check model and baseURL, which often ends in /v1."];
  }
  if (wordings.FILTERED.test(words) && status !== 503) return ["bad_request", FILTER_ADVICE];
  if (status >= 400 && status < 500 && status !== 408) return ["bad_request", "The server refused the request."];
  return ["provider", "The provider failed. Try again later.", true];
}

/** The keys under which servers keep an error's words, and those under which they keep another error. */
const SAYS =
  /^(message|detail|msg|title|error_description|errors?|raw|metadata|cause|inner_?error|details|errorMessage)$/;
/** The keys of the names that classify an error. */
const NAMES = /^(code|type|param|status|status_code|reason|quotaId|violations|loc)$/;

/** Gathers an error's sentences and names, however they are nested, and even in JSON inside a string. */
function gather(value: unknown, into: Set<string>, names: Set<string>, depth = 0): void {
  if (depth > 8 || value === null) return;
  const inner = typeof value === "string" && /^\s*[[{]/.test(value) ? (parseJson(value) ?? value) : value;
  if (typeof inner !== "object") into.add(String(inner).trim());
  else {
    for (const [key, item] of Object.entries(inner as object).slice(0, 50)) {
      if (NAMES.test(key)) gather(item, names, names, depth + 1);
      else if (SAYS.test(key) || Array.isArray(inner)) gather(item, into, names, depth + 1);
    }
  }
}

const HTML_PAGE = /^\s*<(!doctype|html|head|body|h1|p\b|div|title)/i;

const UNIT_MS: Record<string, number> = { ms: 1, mil: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** The wait that a sentence names, as in "try again in 1m4.5s". A page often cannot read the header for it. */
function waitIn(text: string): number | undefined {
  const span = /(?:again|retry|wait|reset)[^\d.]{0,24}((?:[\d.]+ ?(?:ms|s|m|h)[a-z]*(?:[ ,]|and)*)+)/i.exec(
    head(text, 4000),
  )?.[1];
  if (!span) return undefined;
  let ms = 0;
  for (const [, amount, unit = ""] of span.toLowerCase().matchAll(/([\d.]+) ?(ms|mil|s|m|h)/g)) {
    ms += Number(amount) * (UNIT_MS[unit] ?? 0);
  }
  return ms || undefined;
}

/** Gemini and OpenRouter give it as a field of the body, and the others as a header. */
function retryAfterMs(headers: Headers | undefined, body: string): number | undefined {
  const value =
    headers?.get("retry-after") ?? /"retry(?:Delay|_after(?:_seconds)?)": ?"?([\d.]+)/.exec(body)?.[1] ?? "";
  const ms = Number(headers?.get("retry-after-ms")) || Number.parseFloat(value) * 1000;
  const wait = Number.isNaN(ms) ? Date.parse(value) - Date.now() : ms;
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}
