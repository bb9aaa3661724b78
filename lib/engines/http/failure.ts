import { head } from "../../core/clip.js";
import { AgentError, type ErrorCode } from "../../core/errors.js";
import { isObject, isTooDeep } from "../../core/json.js";

/** Why one attempt failed, before secrets are taken out and it becomes an `AgentError`. */
export class Failure {
  readonly code: ErrorCode;
  readonly advice: string;
  /** The server's or the platform's own words, which may repeat a key. */
  readonly detail: string;
  retryable: boolean;
  status?: number;
  retryAfterMs?: number;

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
    return error;
  }
}

const BAD_KEY = /api.key.(not.valid|invalid)|authentication_error/i;
const OVERFLOW =
  /context.(length|window|size|limit)|(prompt|input) is too long|maximum prompt length|token count.*exceeds|reduce the length of the messages/i;
const UNKNOWN_MODEL = /model.{0,100}(not.found|not.exist|decommissioned)|(invalid|unknown|no such|not a valid).model/i;

/** Any JSON as text. `String` throws on some objects, and `JSON.stringify` on deep ones. */
const wordsOf = (value: unknown): string =>
  typeof value === "string" ? value : (!isTooDeep(value) && JSON.stringify(value)) || "";

/** Names the cause of an error response, or of an error inside a stream, which has no `status` of its own. */
export function refusal(body: unknown, httpStatus?: number): Failure {
  const first: unknown = Array.isArray(body) ? body[0] : body;
  const inner = isObject(first) ? (first.error ?? first) : first;
  const error = isObject(inner) ? inner : { message: inner };
  const said = typeof error.message === "string" ? error.message : wordsOf(inner);
  const words = `${wordsOf(error.code)} ${wordsOf(error.type)} ${said.slice(0, 2000)}`;
  const status =
    httpStatus ??
    (Number(wordsOf(error.status_code ?? error.code)) || (/invalid_(request|prompt|image)/.test(words) ? 400 : 500));

  const [code, advice] = causeOf(status, words);
  const retryable =
    code === "provider" || (code === "rate_limit" && status !== 402 && !/insufficient_quota/.test(words));
  const shown = /^\s*</.test(said) ? "an HTML page" : said;
  const failure = new Failure(code, advice, httpStatus ? `HTTP ${httpStatus}: ${shown}` : shown, retryable);
  failure.status = httpStatus;
  return failure;
}

function causeOf(status: number, words: string): [code: ErrorCode, advice: string] {
  if (status === 401 || (status === 403 && !/moderat/i.test(words)) || BAD_KEY.test(words)) {
    return ["auth", "The server refused the API key. Check apiKey and its permissions."];
  }
  if (status === 429 || status === 402 || /rate_limit|insufficient_quota/.test(words)) {
    return ["rate_limit", "The rate limit or quota is used up. Wait, or check the plan."];
  }
  if (status === 413 || OVERFLOW.test(words)) {
    return ["context_overflow", "The prompt does not fit the model's context window. Set contextWindow."];
  }
  // For a model without vision, llama.cpp answers 500 and OpenRouter 404.
  if (/support image input|image input is not supported/.test(words))
    return ["unsupported", "The model cannot see images."];
  if (status === 404 || UNKNOWN_MODEL.test(words)) {
    return ["unknown_model", "The model was not found. Check model and baseURL, which often ends in /v1."];
  }
  if (status >= 400 && status < 500 && status !== 408) return ["bad_request", "The server refused the request."];
  return ["provider", "The provider failed. Try again later."];
}

/** Gemini says it in the body, and the others in a header. */
export function retryAfterMs(headers: Headers, body: string): number | undefined {
  const value = headers.get("retry-after") ?? /"retryDelay": ?"([\d.]+)s/.exec(body)?.[1] ?? "";
  const ms = Number(headers.get("retry-after-ms")) || Number.parseFloat(value) * 1000;
  const wait = Number.isNaN(ms) ? Date.parse(value) - Date.now() : ms;
  return Number.isNaN(wait) ? undefined : Math.max(wait, 0);
}
