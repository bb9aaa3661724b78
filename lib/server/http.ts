import { AgentError, type ErrorCode, type ErrorInfo } from "../core/values/errors.js";
import { isObject, isTooDeep, type JsonObject, parseJson } from "../core/values/json.js";
import { readBody } from "../runtime/body.js";

/** Gives the id of the user who made the request, or nothing to refuse it with a 401. */
export type Authorize = (request: Request) => MaybeUser | Promise<MaybeUser>;
type MaybeUser = string | undefined | null | false;

export type Handler = (request: Request) => Promise<Response>;

/** An error that is the request's own fault, so that its message may go back as it is. */
export function refusal(status: number, code: ErrorCode, message: string): AgentError {
  return Object.assign(new AgentError(code, message), { status, isRefusal: true });
}

export function assertAuthorize(options: { readonly authorize?: unknown } | undefined, name: string): void {
  if (typeof options?.authorize === "function") return;
  throw new AgentError("invalid_config", `${name} needs authorize(request), which gives the user's id or nothing.`);
}

export async function userOf(request: Request, authorize: Authorize): Promise<string> {
  const user = await authorize(request);
  if (!user) throw refusal(401, "auth", "You are not signed in.");
  // `true` or an object would make all users one.
  if (typeof user !== "string")
    throw new AgentError("invalid_config", "authorize must give the user's id as a string.");
  return user;
}

/** No form can send this type, and another site's script cannot without CORS. So a cookie alone is not enough to post. */
export async function readJson(request: Request, maxBytes: number): Promise<JsonObject> {
  if (!/^application\/json\s*(;|$)/i.test(request.headers.get("content-type") ?? "")) {
    throw refusal(415, "bad_request", "The body must be of type application/json.");
  }
  const tooLarge = (): AgentError => refusal(413, "bad_request", `The body is over the limit of ${maxBytes} bytes.`);
  if (Number(request.headers.get("content-length")) > maxBytes) throw tooLarge();
  const { bytes, truncated } = await readBody(request, maxBytes, request.signal);
  if (truncated) throw tooLarge();
  const body = parseJson(new TextDecoder().decode(bytes));
  if (!isObject(body) || isTooDeep(body)) throw refusal(400, "bad_request", "The body must be a JSON object.");
  return body as JsonObject;
}

const STATUSES: Partial<Record<ErrorCode, number>> = {
  invalid_input: 400,
  unsupported: 400,
  not_found: 404,
  busy: 409,
  not_pending: 409,
};

/** These may name the server's own hosts, paths or settings. */
const PRIVATE: readonly ErrorCode[] = [
  "auth",
  "invalid_config",
  "missing_dependency",
  "network",
  "storage",
  "unexpected",
];

export const withoutDetails = ({ code, message }: ErrorInfo): ErrorInfo => ({
  code,
  message: PRIVATE.includes(code) ? `The server failed (${code}). Its log has the cause.` : message,
});

/** What a user may read of an error. One that is kept from them goes to the server's console. */
export function publicInfo(error: unknown): ErrorInfo {
  if (error instanceof AgentError && ("isRefusal" in error || !PRIVATE.includes(error.code))) {
    return { code: error.code, message: error.message };
  }
  console.error(error);
  return withoutDetails({ code: error instanceof AgentError ? error.code : "unexpected", message: "" });
}

export function refuse(error: unknown): Response {
  const info = publicInfo(error);
  const own = error instanceof AgentError && "isRefusal" in error ? error.status : undefined;
  const status = own ?? STATUSES[info.code] ?? 500;
  return Response.json({ error: info }, { status, headers: { "cache-control": "no-store" } });
}
