import type { AgentEvent, Progress } from "../../core/values/events.js";
import type { Message } from "../../core/values/message.js";

/** The reply in progress. A call's `input` is its JSON text so far. */
export interface Draft {
  readonly text: string;
  readonly thinking: string;
  readonly calls: readonly { readonly name: string; readonly input: string }[];
}

/** What a run is doing that is not yet in the log. */
export interface Live {
  readonly draft: Draft | undefined;
  /** The tool calls that are running, by call id. */
  readonly activity: ReadonlyMap<string, ToolActivity>;
}

/** A running call. If it runs an agent, `messages`, `draft` and `activity` are that agent's. */
export interface ToolActivity extends Live {
  readonly progress?: Progress;
  readonly messages: readonly Message[];
}

export const AT_REST: Live = { draft: undefined, activity: new Map() };
const EMPTY_DRAFT: Draft = { text: "", thinking: "", calls: [] };
const JUST_STARTED: ToolActivity = { ...AT_REST, messages: [] };

/** Returns `live` itself if the event changes nothing. */
export function advance<State extends Live>(live: State, event: AgentEvent): State {
  const draft = live.draft ?? EMPTY_DRAFT;
  switch (event.type) {
    case "step_start":
      return { ...live, draft: EMPTY_DRAFT };
    case "retry":
      return event.callId || !live.draft ? live : { ...live, draft: EMPTY_DRAFT };
    case "text_delta":
      return { ...live, draft: { ...draft, text: draft.text + event.text } };
    case "thinking_delta":
      return { ...live, draft: { ...draft, thinking: draft.thinking + event.text } };
    case "tool_input_delta": {
      const calls = [...draft.calls];
      // A tab that joins late has missed the earlier calls.
      const index = Math.min(event.index, calls.length);
      calls[index] = { name: event.name, input: (calls[index]?.input ?? "") + event.text };
      return { ...live, draft: { ...draft, calls } };
    }
    case "message":
    case "step_end":
      return { ...live, draft: undefined };
    case "tool_start":
      return withCall(live, event.callId, () => JUST_STARTED);
    case "tool_progress": {
      const { stage, message, data } = event;
      return withCall(live, event.callId, (call) => ({ ...call, progress: { stage, message, data } }));
    }
    case "nested": {
      const inner = event.event;
      return withCall(live, event.callId, (call) =>
        advance(inner.type === "message" ? { ...call, messages: [...call.messages, inner.message] } : call, inner),
      );
    }
    case "tool_result":
      return withCall(live, event.callId, () => undefined);
    case "run_start":
    case "run_end":
      return { ...live, ...AT_REST };
    default:
      return live;
  }
}

function withCall<State extends Live>(
  live: State,
  callId: string,
  change: (call: ToolActivity) => ToolActivity | undefined,
): State {
  const activity = new Map(live.activity);
  const call = change(activity.get(callId) ?? JUST_STARTED);
  if (call) activity.set(callId, call);
  else activity.delete(callId);
  return { ...live, activity };
}
