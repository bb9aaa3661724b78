// This folder is what an engine does when a server refuses a request, or answers it wrongly. It finds the nearest
// request that works, and loads only when one is needed.

import { toolNamed } from "../../../core/calls/tool-choice.js";
import type { ModelRequest, Reply } from "../../../core/engine.js";
import { type AgentError, type ErrorInfo, hasCode, infoOf } from "../../../core/values/errors.js";
import type { EngineEvent } from "../../../core/values/events.js";
import { isObject } from "../../../core/values/json.js";
import { lazy } from "../../../core/values/lazy.js";
import { addUsage, NO_USAGE } from "../../../core/values/message.js";
import { likely, sum } from "../../../core/window/estimate.js";
import { type Facts, withFacts } from "../../facts/facts.js";
import { BAD_CALL, TOO_MANY_BYTES, TOO_MANY_IMAGES } from "../../facts/wordings.js";
import { mayHoldStrayCall } from "../doubts.js";
import { holdsPdf } from "../files.js";
import type { Line } from "../line.js";
import type { Refusal } from "../transport/post.js";
import { disownSignatures } from "../wire/history.js";
import { imageLimitIn, lessonsIn, roomToWrite, windowIn } from "./lessons.js";
import { RefusedImages } from "./refused-images.js";

const loadStrayCalls = lazy(() => import("../../../text/stray-calls.js"));
const loadTextTools = lazy(() => import("../../../text/with-text-tools.js"));

type Emit = (event: EngineEvent) => void;

/** A server names one thing at a time, and a request has only so many. */
const MOST_ATTEMPTS = 12;

/** `outcome` is what sending `request` by the line's facts gave, if it has been sent. */
export function remedy(line: Line, request: ModelRequest, emit: Emit, outcome?: Reply | Refusal): Promise<Reply> {
  return new Negotiation(line, emit).settle(request, line.facts, outcome);
}

/** One model call, from the request that was asked for to the nearest one that works. */
class Negotiation {
  #attempts = 1;
  #hasInsisted = false;
  readonly #line: Line;
  readonly #emit: Emit;

  constructor(line: Line, emit: Emit) {
    this.#line = line;
    this.#emit = emit;
  }

  /** `facts` are a guess until they have got a reply. Only then does the engine keep them. */
  async settle(request: ModelRequest, facts: Facts, sent?: Reply | Refusal): Promise<Reply> {
    if (!sent && facts.refuses.includes("tools") && usesTools(request)) return this.#withToolsAsText(request, facts);
    const outcome = sent ?? (await this.#line.send(request, facts, this.#emit));
    if ("error" in outcome) return this.#afterRefusal(request, facts, outcome);
    const reply = mayHoldStrayCall(outcome, request)
      ? (await loadStrayCalls()).withStrayCalls(outcome, request)
      : outcome;
    if (obeysChoice(reply, request) || !this.#hasInsisted) this.#line.facts = facts;
    return obeysChoice(reply, request) ? reply : this.#insist(request, facts, reply);
  }

  #again(request: ModelRequest, facts: Facts, error: ErrorInfo): Promise<Reply> {
    this.#emit({ type: "retry", attempt: this.#attempts++, delayMs: 0, error });
    return this.settle(request, facts);
  }

  async #afterRefusal(request: ModelRequest, facts: Facts, refusal: Refusal): Promise<Reply> {
    const { error, words, shown } = refusal;
    const slip = slipIn(refusal, request);
    if (slip) return slip;
    if (shown || error.filtered || this.#attempts >= MOST_ATTEMPTS) throw error;
    const line = this.#line;
    const target = line.target(facts);
    const again = (): Promise<Reply> => this.#again(request, facts, infoOf(error));
    if (disownSignatures(error, request, target)) return again();
    const isOverLimit =
      TOO_MANY_IMAGES.test(words) || (TOO_MANY_BYTES.test(`${error.status} ${words}`) && !/token/i.test(words));
    if (isOverLimit || /^(bad_request|unsupported|context_overflow)$/.test(error.code)) {
      const asText = await this.#withPdfsAsText(request, facts, refusal, isOverLimit);
      if (asText) return asText;
    }
    if (isOverLimit || mayBeAboutAnImage(error)) {
      line.images ??= new RefusedImages();
      if (isOverLimit && line.images.keepFewer(request, imageLimitIn(words))) return again();
      const isTheImage = !isOverLimit || line.images.isMostlyImages(request);
      const retried = isTheImage && line.images.retry(request, again);
      if (retried) return retried;
      // Trimming the text would not help.
      if (isOverLimit && isTheImage)
        throw Object.assign(error, { code: "bad_request", message: `The image is too large. (${error.cause})` });
    }

    const sent = await line.write(request, target);
    const body = JSON.parse(sent.body);
    for (const lesson of lessonsIn(words, body, facts)) {
      const taught = withFacts(facts, lesson);
      const next = await line.write(request, line.target(taught));
      const differs = next.body !== sent.body || next.url !== sent.url || lesson.refuses?.includes("tools");
      if (!differs) continue;
      // Where another endpoint turns out to be missing, the first refusal says more.
      return this.#again(request, taught, infoOf(error)).catch((later: unknown) => {
        throw hasCode(later, "unknown_model") ? error : later;
      });
    }
    const room = roomToWrite(words, body);
    if (!room) throw error.code === "context_overflow" ? this.#withWindow(error, words, request) : error;
    if (request.maxOutputTokens) line.target(facts, this.#emit).warn("setting", LESS_ROOM);
    return this.#again({ ...request, maxOutputTokens: room }, facts, infoOf(error));
  }

  /** A PDF may have too many pages or bytes, and its text takes a fraction of the room. */
  async #withPdfsAsText(
    request: ModelRequest,
    facts: Facts,
    { error, words }: Refusal,
    isOverLimit: boolean,
  ): Promise<Reply | undefined> {
    const isSuspect = isOverLimit || error.code === "context_overflow" || ABOUT_A_FILE.test(words);
    if (!isSuspect || !holdsPdf(request)) return undefined;
    const line = this.#line;
    const taught = withFacts(facts, { refuses: ["files"] });
    const [sent, next] = [
      await line.write(request, line.target(facts)),
      await line.write(request, line.target(taught)).catch(() => undefined),
    ];
    if (!next || next.body === sent.body) return undefined;
    line.target(facts, this.#emit).warn("prompt", `The server refused a PDF, so PDFs now go as text. (${error.cause})`);
    return this.#again(request, taught, infoOf(error));
  }

  /** An overflow shows that the window is smaller than this prompt, and its words often say by how much. */
  #withWindow(error: AgentError, words: string, { messages, instructions, context, tools }: ModelRequest): AgentError {
    const preamble = (instructions + context + JSON.stringify(tools)).length / 4;
    error.window = windowIn(words) || Math.floor((preamble + sum(messages, likely)) * 0.9);
    // A refusal of a tiny prompt is about something else.
    if (error.window >= 1000) this.#line.window = error.window;
    return error;
  }

  /** The server ignored the tool choice, so it is made once more, by other means. */
  async #insist(request: ModelRequest, facts: Facts, reply: Reply): Promise<Reply> {
    const { model, warn } = this.#line.target(facts, this.#emit);
    const message = `${model} did not keep to toolChoice.`;
    if (this.#hasInsisted) {
      warn("setting", message);
      return reply;
    }
    this.#hasInsisted = true;
    const next = await this.#again(request, withFacts(facts, { ignoresChoice: true }), { code: "provider", message });
    return { ...next, usage: addUsage(addUsage(NO_USAGE, reply.usage), next.usage) };
  }

  async #withToolsAsText(request: ModelRequest, facts: Facts): Promise<Reply> {
    const { id, model, warn } = this.#line.target(facts, this.#emit);
    warn("setting", `The server takes no tools for ${model}, so they are described in the prompt.`);
    const generate = (plain: ModelRequest, emit: Emit): Promise<Reply> =>
      new Negotiation(this.#line, emit).settle(plain, facts);
    return (await loadTextTools()).withTextTools({ id, generate }).generate(request, this.#emit);
  }
}

const ABOUT_A_FILE = /pdf|\bfiles?\b|file_data|input_file|document|\bpages\b|mime/i;
const LESS_ROOM = "The server does not allow maxOutputTokens beside this prompt, so the output limit is lower.";

const usesTools = ({ tools, messages }: ModelRequest): boolean =>
  tools.length > 0 || messages.some(({ role }) => role === "tool");

function mayBeAboutAnImage({ code, message }: AgentError): boolean {
  return code === "unsupported" || (code === "bad_request" && /image|multimodal|download|\burl\b/i.test(message));
}

function obeysChoice({ content, finishReason = "stop" }: Reply, { tools, toolChoice = "auto" }: ModelRequest): boolean {
  if (!tools.length || toolChoice === "auto" || !/stop|tool_calls/.test(finishReason)) return true;
  const calls = content.filter((part) => part.type === "tool_call");
  if (toolChoice === "none") return !calls.length;
  if (toolChoice === "required") return content.some(({ type }) => type === "tool_call" || type === "provider_tool");
  return calls.some(({ name, error }) => error || toolNamed(name, tools) === toolChoice.name);
}

/** Where the server refused what the model wrote, and not the request: a reply that the run will correct. */
function slipIn({ error, words, body, partial }: Refusal, request: ModelRequest): Reply | undefined {
  const inner = isObject(body) && isObject(body.error) ? body.error : body;
  const written = isObject(inner) && typeof inner.failed_generation === "string" ? inner.failed_generation : "";
  if (/json_validate_failed/.test(words) && request.output)
    return { ...partial, content: [{ type: "text", text: written }] };
  if (!BAD_CALL.test(words) || (/did not call/.test(words) && !request.tools.length)) return undefined;
  const named = `${written} ${words}`.match(/[\w-]+/g)?.find((word) => request.tools.some(({ name }) => name === word));
  const correction = `The call did not run. Correct it and call again. The server said: ${error.cause}`;
  const said = partial.content.filter(({ type }) => type !== "tool_call");
  const content = [...said, { type: "tool_call", name: named ?? "unknown", error: correction } as const];
  return { ...partial, content, finishReason: "tool_calls" };
}
