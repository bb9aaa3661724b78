import { demandOf } from "../core/calls/tool-choice.js";
import type { Engine, ModelRequest, Reply } from "../core/engine.js";
import { AgentError } from "../core/values/errors.js";
import type { EngineEvent } from "../core/values/events.js";
import { assertParser, FORMAT_ERROR, type ToolParser } from "./parser.js";
import { tagParser } from "./parsers/tag.js";
import { type ReadOptions, ReplyReader } from "./reply-reader.js";
import { correctStrayCalls } from "./stray-calls.js";
import { textRequests } from "./text-request.js";
import { assertChoice, refuseOtherTools } from "./tool-choice.js";

export interface TextToolsOptions {
  /** The syntax of calls. Default: `tagParser()`. */
  readonly parser?: ToolParser;
  /** Set it if the model's template ends the prompt with `<think>`, so that thinking streams as such from the start. */
  readonly startsInThinking?: boolean;
}

/** Gives tool calling to an engine whose model or server has none. */
export function withTextTools(engine: Engine, options: TextToolsOptions = {}): Engine {
  const { parser = tagParser(), startsInThinking } = options;
  if (typeof engine?.generate !== "function" || "parse" in options) {
    throw new AgentError("invalid_config", "Call it as withTextTools(engine) or withTextTools(engine, { parser }).");
  }
  assertParser(parser);
  const toText = textRequests(parser);
  return {
    id: engine.id,
    // An engine may learn these only once its model has loaded.
    get contextWindow() {
      return engine.contextWindow;
    },
    get vision() {
      return engine.vision;
    },
    get tokenizer() {
      return engine.tokenizer;
    },
    findWindow: engine.findWindow?.bind(engine),
    formatter: parser.formatter?.bind(parser) ?? engine.formatter,
    async generate(request, emit) {
      assertChoice(request);
      const { tools, toolChoice } = request;
      const reply = await read(engine, toText(request), { parser, tools, toolChoice, startsInThinking }, emit);
      return enforceChoice(correctStrayCalls(reply, request), request);
    },
  };
}

async function read(
  engine: Engine,
  request: ModelRequest,
  options: ReadOptions,
  emit: (event: EngineEvent) => void,
): Promise<Reply> {
  const show = request.stream ? emit : undefined;
  let reader = new ReplyReader(options, show);
  let streamed = "";
  const reply = await engine.generate(request, (event) => {
    if (event.type === "text_delta") {
      streamed += event.text;
      return reader.push(event.text);
    }
    if (event.type === "thinking_delta") reader.skipUnopenedThought();
    else if (event.type === "retry") [reader, streamed] = [new ReplyReader(options, show), ""];
    emit(event);
  });

  // The reply has the last word: an engine may have streamed all of it, a part, nothing, or something else.
  const text = reply.content.map((part) => (part.type === "text" ? part.text : "")).join("");
  if (!streamed || !text.startsWith(streamed)) [reader, streamed] = [new ReplyReader(options), ""];
  const thinking = reply.content.filter((part) => part.type === "thinking").filter(({ text, meta }) => text || meta);
  if (thinking.length) reader.skipUnopenedThought();
  reader.push(text.slice(streamed.length));
  const others = reply.content.filter(({ type }) => type !== "text" && type !== "thinking");
  const content = [...thinking, ...reader.end(reply.finishReason), ...others];
  const endsInCalls = reply.finishReason === "stop" && content.at(-1)?.type === "tool_call";
  return { ...reply, content, ...(endsInCalls && { finishReason: "tool_calls" }) };
}

/** A prompt can only ask for a call. A reply that ignores it gets a correction. */
function enforceChoice(reply: Reply, request: ModelRequest): Reply {
  const error = demandOf(request);
  if (!error) return reply;
  const content = refuseOtherTools(reply.content, request);
  if ((reply.finishReason ?? "stop") === "stop" && !content.some(({ type }) => type === "tool_call")) {
    content.push({ type: "tool_call", name: FORMAT_ERROR, error });
  }
  return { ...reply, content };
}
