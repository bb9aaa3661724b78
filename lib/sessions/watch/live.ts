import type { AgentEvent, LoadProgress, Progress } from "../../core/values/events.js";
import type { Message } from "../../core/values/message.js";
import { type Draft, emptyDraft, withGap, withInput, withText, withThinking } from "./draft.js";

/** What a run is doing that is not yet in the log. */
export interface Live {
  readonly draft: Draft | undefined;
  /** How far a local model has loaded, while the reply waits for it. */
  readonly loading: LoadProgress | undefined;
  /** The tool calls that are running, by call id. */
  readonly activity: ReadonlyMap<string, ToolActivity>;
}

/** A running call. If it runs an agent, `messages`, `draft`, `loading` and `activity` are that agent's. */
export interface ToolActivity extends Live {
  readonly progress?: Progress;
  readonly messages: readonly Message[];
}

export const AT_REST: Live = { draft: undefined, loading: undefined, activity: new Map() };
const JUST_STARTED: ToolActivity = { ...AT_REST, messages: [] };

/** Returns `live` itself if the event changes nothing. */
export function advance<State extends Live>(live: State, event: AgentEvent): State {
  // With no draft, the reply's start was missed.
  const draft = (): Draft => live.draft ?? withGap(emptyDraft());
  const showing = (draft: Draft | undefined): State => ({ ...live, draft, loading: undefined });
  switch (event.type) {
    case "step_start":
      return showing(emptyDraft());
    case "model_load": {
      const { stage, loaded, total } = event;
      return { ...live, loading: stage === "ready" ? undefined : { stage, loaded, total } };
    }
    case "retry":
      return event.callId ? live : showing(live.draft && emptyDraft());
    case "text_delta":
      return showing(withText(draft(), event.text));
    case "thinking_delta":
      return showing(withThinking(draft(), event.text));
    case "tool_input_delta":
      return showing(withInput(draft(), event.index, event.name, event.text));
    case "message":
    case "step_end":
      return showing(undefined);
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

/** For when events may have been missed. */
export function afterGap<State extends Live>(live: State): State {
  if (!live.draft && !live.activity.size) return live;
  const activity = new Map(Array.from(live.activity, ([callId, call]) => [callId, afterGap(call)]));
  return { ...live, draft: live.draft && withGap(live.draft), activity };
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
