import type { Plugin } from "../core/plugin.js";
import type { AgentEvent } from "../core/values/events.js";
import { textOf, type Usage } from "../core/values/message.js";
import { head } from "../core/values/text.js";

export interface LoggingOptions {
  /** Default: `console.log`. */
  readonly log?: (line: string, event: AgentEvent) => unknown;
  /** Adds the first 200 characters of each message, tool input and result. Default: no, since they may be private. */
  readonly content?: boolean;
}

/** Logs a line for each run, step, tool call, pause, retry and error. */
export function logging({ log = (line) => console.log(line), content }: LoggingOptions = {}): Plugin {
  const excerpt = (text: string): string => (content ? ` ${head(text, 200)}` : "");
  const tokens = ({ inputTokens, outputTokens }: Usage): string => `${inputTokens} tokens in, ${outputTokens} out`;

  function describe(event: AgentEvent): string | undefined {
    switch (event.type) {
      case "run_start":
        return "run started";
      case "run_end":
        return `run ${event.status}, ${tokens(event.usage)}`;
      case "step_end":
        return `step ${event.step}: ${event.finishReason}, ${tokens(event.usage)}`;
      case "message":
        return content && event.message.role !== "tool"
          ? `${event.message.role}:${excerpt(textOf(event.message))}`
          : undefined;
      case "tool_call":
        return `${event.call.name} called${excerpt(JSON.stringify(event.call.input))}`;
      case "tool_result": {
        const { name, error = "done", durationMs = 0 } = event.result;
        return `${name} ${error} in ${durationMs} ms${excerpt(textOf(event.result))}`;
      }
      case "pending":
        return `${event.pending.name} waits on its ${event.pending.kind}`;
      case "retry":
        return `retry ${event.attempt} after ${event.error.code}`;
      case "error":
        return `error ${event.error.code}: ${event.error.message}`;
      case "nested": {
        const line = describe(event.event);
        return line && `> ${line}`;
      }
      default:
        return undefined;
    }
  }

  return {
    name: "logging",
    onEvent(event, { session }) {
      const line = describe(event);
      // Control characters from a model or a tool could forge a line, or steer a terminal.
      return line && log(`[${session.id}] ${line}`.replace(/\p{Cc}+/gu, " "), event);
    },
  };
}
