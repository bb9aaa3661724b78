import { head } from "../../core/clip.js";
import { AgentError, type ErrorCode } from "../../core/errors.js";
import { isTooDeep, parseJson } from "../../core/json.js";
import {
  ABOVE_RATE_LIMIT,
  BAD_CALL,
  BAD_KEY,
  FILTERED,
  LONG_QUOTA,
  NO_CREDIT,
  NO_VISION,
  OVERFLOW,
  UNKNOWN_MODEL,
} from "../facts/wordings.js";

const FILTER_ADVICE = "The provider's filter refused the prompt. The next message goes without this turn.";

/** Why one attempt failed, before secrets are taken out and it becomes an `AgentError`. */
export class Failure {
  readonly code: ErrorCode;
  readonly advice: string;
  /** The server's or the platform's own words, which may repeat a key. */
  readonly detail: string;
  retryable: boolean;
  status?: number;
  retryAfterMs?: number;
  /** Of a server's refusal: its codes, the parameter that it names and its sentences, and the body that held them. */
  words = "";
  body?: unknown;

  constructor(code: ErrorCode, advice: string, detail = "", retryable = true) {
    this.code = code;
    this.advice = advice;
    this.detail = detail;
    this.retryable = retryable;
  }

  toError(secrets: readonly string[]): AgentError {
    // Placeholder keys such as "x" would blank out ordinary words.
    const safe = secrets
      .flatMap((key) => (key.length > 3 ? [key, encodeURIComponent(key)] : []))
      .reduce((text, key) => text.replaceAll(key, "***"), this.detail);
    const detail = head(safe, 600);
    const error = new AgentError(this.code, detail ? `${this.advice} (${detail})` : this.advice, { cause: detail });
    if (this.status) error.status = this.status;
    if (this.advice === FILTER_ADVICE) error.filtered = true;
    return error;
  }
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

/** Names the cause of an error response, or of an error inside a stream, which has no `status` of its own. */
export function refusal(body: unknown, httpStatus?: number): Failure {
  const [sentences, names] = [new Set<string>(), new Set<string>()];
  gather(body, sentences, names);
  let said = [...sentences].join(": ") || (typeof body === "object" && !isTooDeep(body) ? JSON.stringify(body) : "");
  if (HTML_PAGE.test(said)) said = `an HTML page: ${/<(?:title|h1)>([^<]*)/i.exec(said)?.[1] ?? "no title"}`;
  const named = [...names].join(" ");
  const words = head(`${named} ${said}`, 4000);
  const status =
    httpStatus ?? Number(/\b[45]\d\d\b/.exec(named)?.[0] ?? (/invalid_(request|prompt|image)/.test(words) ? 400 : 500));

  const [code, advice, retryable = false] = causeOf(status, words);
  const failure = new Failure(code, advice, httpStatus ? `HTTP ${httpStatus}: ${said}` : said, retryable);
  return Object.assign(failure, { status: httpStatus, words, body, retryAfterMs: waitIn(said) });
}

function causeOf(status: number, words: string): [code: ErrorCode, advice: string, retryable?: boolean] {
  if (status === 402 || NO_CREDIT.test(words)) return ["rate_limit", "The credit is used up. Check the plan."];
  if (status === 401 || (status === 403 && !FILTERED.test(words)) || BAD_KEY.test(words)) {
    return ["auth", "The server refused the API key. Check apiKey and its permissions."];
  }
  const isLimited = (status === 429 || /rate.limit|throttl/i.test(words)) && !ABOVE_RATE_LIMIT.test(words);
  if (isLimited && LONG_QUOTA.test(words)) return ["rate_limit", "The quota is used up. Check the plan."];
  if (isLimited) return ["rate_limit", "The rate limit or quota is used up. Wait, or check the plan.", true];
  if (BAD_CALL.test(words)) return ["bad_request", "The server could not read the model's call."];
  if (status === 413 || status === 429 || OVERFLOW.test(words)) {
    return ["context_overflow", "The prompt does not fit the model's context window. Set contextWindow."];
  }
  if (NO_VISION.test(words)) return ["unsupported", "The model cannot see images."];
  if (status === 404 || UNKNOWN_MODEL.test(words)) {
    return ["unknown_model", "The model was not found. Check model and baseURL, which often ends in /v1."];
  }
  if (FILTERED.test(words)) return ["bad_request", FILTER_ADVICE];
  if (status >= 400 && status < 500 && status !== 408) return ["bad_request", "The server refused the request."];
  return ["provider", "The provider failed. Try again later.", true];
}

const UNIT_MS: Record<string, number> = { ms: 1, mil: 1, s: 1000, m: 60_000, h: 3_600_000 };

/** The wait that a sentence names, as in "try again in 1m4.5s". A page often cannot read the header for it. */
function waitIn(text: string): number | undefined {
  const span = /(?:again|retry|wait|reset)[^\d.]{0,24}((?:[\d.]+ ?(?:ms|s|m|h)[a-z]*[ ,]*)+)/i.exec(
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
export function retryAfterMs(headers: Headers, body: string): number | undefined {
  const value = headers.get("retry-after") ?? /"retry(?:Delay|_after(?:_seconds)?)": ?"?([\d.]+)/.exec(body)?.[1] ?? "";
  const ms = Number(headers.get("retry-after-ms")) || Number.parseFloat(value) * 1000;
  const wait = Number.isNaN(ms) ? Date.parse(value) - Date.now() : ms;
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}
