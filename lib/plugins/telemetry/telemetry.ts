// This folder turns runs, model calls and tool calls into OpenTelemetry spans, by the GenAI semantic conventions. It
// imports no OpenTelemetry package: the app hands it a tracer.
import type { Reply } from "../../core/engine.js";
import type { Plugin } from "../../core/plugin.js";
import type { Session } from "../../core/session.js";
import { AgentError } from "../../core/values/errors.js";
import type { Usage } from "../../core/values/message.js";
import { callers } from "../subagent/callers.js";
import { promptContent, replyContent, textIn } from "./content.js";
import { type Attributes, CLIENT, INTERNAL, inSpan, type Span, type Tracer } from "./span.js";

export interface TelemetryOptions {
  /** An OpenTelemetry tracer, such as `trace.getTracer("app")`. */
  readonly tracer: Tracer;
  /** The agent's name in its spans. A subagent's spans have the name of its tool. */
  readonly name?: string;
  /** Adds prompts, replies, tools' inputs and results, and errors' messages. Default: no, since they may be private. */
  readonly content?: boolean;
}

/** The engines whose providers have another name in the conventions. */
const PROVIDER_NAMES = new Map([
  ["openai-responses", "openai"],
  ["gemini", "gcp.gemini"],
]);

/** Each session's open tool spans, by call id. All instances share it, since a subagent may have its own. */
const toolSpans = new WeakMap<Session, Map<string, Span>>();

/** Records a span for each run, model call and tool call. */
export function telemetry(options: TelemetryOptions): Plugin {
  if (typeof options?.tracer?.startActiveSpan !== "function") {
    throw new AgentError("invalid_config", 'telemetry needs a tracer, such as trace.getTracer("app").');
  }
  const { tracer, content = false } = options;
  const runSpans = new WeakMap<Session, Span>();

  return {
    name: "telemetry",

    wrapRun(call, next) {
      const { session, signal } = call;
      const name = callers.get(session.store)?.name ?? options.name;
      return inSpan(tracer, content, {
        name: name ? `invoke_agent ${name}` : "invoke_agent",
        kind: INTERNAL,
        parent: callingSpanOf(session),
        signal,
        attributes: { ...commonAttributes("invoke_agent", session), "gen_ai.agent.name": name },
        run(span) {
          runSpans.set(session, span);
          return next(call).finally(() => runSpans.get(session) === span && runSpans.delete(session));
        },
        endingOf: ({ status, pending, usage, error }) => ({
          error: error?.code,
          message: error?.message,
          attributes: {
            "tabagent.outcome": status ?? (pending?.length ? "paused" : "done"),
            ...usageAttributes(usage),
          },
        }),
      });
    },

    wrapModel(call, next) {
      const { session, signal, engine } = call;
      const [provider, model] = splitId(engine.id);
      return inSpan(tracer, content, {
        name: `chat ${model}`,
        kind: CLIENT,
        parent: runSpans.get(session),
        signal,
        attributes: {
          ...commonAttributes("chat", session),
          "gen_ai.provider.name": PROVIDER_NAMES.get(provider) ?? provider,
          "gen_ai.request.model": model,
          "gen_ai.request.temperature": call.temperature,
          "gen_ai.request.max_tokens": call.maxOutputTokens,
          "gen_ai.request.stream": call.stream,
          "gen_ai.output.type": call.output && "json",
          ...(content && promptContent(call)),
        },
        run: () => next(call),
        endingOf(reply) {
          const finishReason = finishReasonOf(reply);
          return {
            error: finishReason === "error" ? "provider" : undefined,
            attributes: {
              "gen_ai.response.model": splitId(reply.model ?? engine.id)[1],
              "gen_ai.response.finish_reasons": [finishReason],
              ...usageAttributes(reply.usage),
              ...(content && replyContent(reply, finishReason)),
            },
          };
        },
      });
    },

    wrapTool(use, next) {
      const { session, signal, callId, tool } = use;
      return inSpan(tracer, content, {
        name: `execute_tool ${tool.name}`,
        kind: INTERNAL,
        parent: runSpans.get(session),
        signal,
        attributes: {
          ...commonAttributes("execute_tool", session),
          "gen_ai.tool.name": tool.name,
          "gen_ai.tool.type": "function",
          "gen_ai.tool.call.id": callId,
          "gen_ai.tool.call.arguments": content ? JSON.stringify(use.input) : undefined,
        },
        run(span) {
          const open = toolSpans.get(session) ?? new Map<string, Span>();
          toolSpans.set(session, open.set(callId, span));
          return next(use).finally(() => open.get(callId) === span && open.delete(callId));
        },
        endingOf(result) {
          if (result?.error === "denied") return { attributes: { "tabagent.outcome": "denied" } };
          const text = content ? textIn(result?.content) : undefined;
          return { error: result?.error, message: text, attributes: { "gen_ai.tool.call.result": text } };
        },
      });
    },
  };
}

/** For a subagent's session, the span of the nearest call above it that has one. */
function callingSpanOf({ store }: Session): Span | undefined {
  const caller = callers.get(store);
  return caller && (toolSpans.get(caller.session)?.get(caller.callId) ?? callingSpanOf(caller.session));
}

function splitId(id: string): [provider: string, model: string] {
  const [provider = id, ...model] = id.split("/");
  return [provider, model.join("/") || id];
}

const finishReasonOf = ({ finishReason, content }: Reply): string =>
  finishReason ?? (content.some(({ type }) => type === "tool_call") ? "tool_calls" : "stop");

const commonAttributes = (operation: string, { id }: Session): Attributes => ({
  "gen_ai.operation.name": operation,
  "gen_ai.conversation.id": id,
});

const usageAttributes = (usage: Partial<Usage> = {}): Attributes => ({
  "gen_ai.usage.input_tokens": usage.inputTokens,
  "gen_ai.usage.output_tokens": usage.outputTokens,
  "gen_ai.usage.cache_read.input_tokens": usage.cachedTokens,
  "gen_ai.usage.cache_creation.input_tokens": usage.cacheWriteTokens,
  "gen_ai.usage.reasoning.output_tokens": usage.reasoningTokens,
});
