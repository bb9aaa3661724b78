import { messageOf } from "../../core/values/errors.js";
import { join, keyOf, secretsOf, toHeaders } from "../../engines/http/transport/address.js";
import { refusal } from "../http.js";
import type { Fields } from "./apis.js";
import { Meter } from "./meter.js";
import type { ModelProxyOptions } from "./options.js";
import { relay } from "./relay.js";
import type { Route } from "./route.js";
import { withoutSecrets } from "./secrets.js";
import { ask, type Complaint, headersFor, isAboutTheKey, isAboutTheOutputLimit } from "./upstream.js";

/** A model call that has passed every check. */
export interface Call {
  readonly request: Request;
  readonly user: string;
  readonly model: string;
  readonly baseURL: URL;
  readonly route: Route;
  readonly body: Fields;
  /** Whether the page named an output limit of its own. */
  readonly namesLimit: boolean;
}

/** Posts the call with the key, and gives the page's response. */
export async function forward(call: Call, options: ModelProxyOptions): Promise<Response> {
  const { request, user, model, baseURL, route } = call;
  const { onUsage, fetch: send = fetch } = options;
  const { signal } = request;
  const key = await keyOf(options);
  const headers = toHeaders(route.api.headers(key, { baseURL }), options.headers);
  const redact = (text: string): string => withoutSecrets(text, key, secretsOf(key, options.headers, baseURL));
  if (signal.aborted) throw pageLeft();

  let meter: Meter | undefined;
  function post(fields: Fields): Promise<Response> {
    // What was checked is written out again. The page's own text could mean something else to another parser.
    const body = JSON.stringify(fields);
    meter = onUsage && new Meter(route.api, body);
    // A redirect would take the key to another host.
    return send(join(baseURL, route.path), { method: "POST", headers, body, signal, redirect: "manual" });
  }
  async function report(isWhole: boolean): Promise<void> {
    try {
      if (meter) await onUsage?.({ user, model, ...meter.total(isWhole) });
    } catch (error) {
      console.error(error);
    }
  }

  const answer = await ask(post, call.body, route.api).catch(async (error: unknown) => {
    if (signal.aborted) {
      await report(false);
      throw pageLeft();
    }
    console.error(`modelProxy could not reach the provider: ${redact(messageOf((error as Error)?.cause ?? error))}`);
    throw refusal(502, "network", "The proxy could not reach the provider.");
  });
  if (!("ok" in answer)) return passOn(answer, call, redact);
  if (!answer.body) throw refusal(502, "provider", "The provider's reply is empty.");
  const body = relay(answer.body, request, key, { onBytes: (bytes) => meter?.push(bytes), onEnd: report });
  return new Response(body, { headers: headersFor(answer.headers, redact) });
}

/** Nobody reads it but a log, where 499 is the custom for a client that left. */
const pageLeft = (): Error => refusal(499, "aborted", "The request was aborted.");

function passOn(complaint: Complaint, { namesLimit }: Call, redact: (text: string) => string): Response {
  const { status, headers } = complaint;
  if (status < 400) throw refusal(502, "provider", "The provider redirected the call. Check the proxy's baseURL.");
  const text = redact(complaint.text);
  if (isAboutTheKey(complaint)) {
    console.error(`The provider refused modelProxy's apiKey: ${text}`);
    throw refusal(401, "auth", "The provider refused the proxy's own API key.");
  }
  if (!namesLimit && isAboutTheOutputLimit(complaint)) {
    // An engine lowers only a limit that it has sent. These words make it send one.
    throw refusal(400, "bad_request", "max_tokens is required, since the provider does not take the proxy's default.");
  }
  return new Response(text, { status, headers: headersFor(headers, redact) });
}
