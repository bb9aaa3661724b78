import { createContext, type ReactNode, use, useState } from "react";
import {
  type Message,
  type Pending,
  type Session,
  type ToolCall,
  type ToolErrorKind,
  type ToolMessage,
  textOf,
} from "tabagent";
import { subagentMessages } from "tabagent/plugins";
import type { Draft, ToolActivity } from "tabagent/react";
import { Code, Diff, diffIn } from "../ui/code.js";
import { formatTime } from "../ui/format.js";
import { Icon } from "../ui/icon.js";
import { Images } from "./image.js";

/** The way down to a reply: its session, and the subagent calls that it is inside. */
export interface Trail {
  readonly session: Session;
  readonly calls: readonly ToolCall[];
}

const NO_ACTIVITY: ReadonlyMap<string, ToolActivity> = new Map();

/** A context, so that progress renders the cards and not the whole transcript. */
export const ActivityContext = createContext(NO_ACTIVITY);

const FAILURES: Record<ToolErrorKind, string> = {
  failed: "Failed",
  invalid: "Invalid call",
  timeout: "Timed out",
  denied: "Denied",
  aborted: "Stopped",
  outcome_unknown: "Outcome unknown",
};

export interface NestedProps {
  messages: readonly Message[];
  draft: Draft | undefined;
  trail: Trail;
}

interface ToolCardProps {
  /** Draws a subagent's replies, which have cards of their own. */
  Nested: (props: NestedProps) => ReactNode;
  call: ToolCall;
  result: ToolMessage | undefined;
  waiting: Pending | undefined;
  trail: Trail;
}

export function ToolCard({ waiting, ...props }: ToolCardProps): ReactNode {
  const { call, result } = props;
  const activity = use(ActivityContext).get(call.id);
  const [toggled, setToggled] = useState<boolean>();
  const open = toggled ?? !!activity?.messages.length;
  // Arguments may have been repaired, and a person must see those that will run.
  const input = waiting?.input ?? call.input;
  const subject = Object.values(input).find((value) => typeof value === "string");
  const state = result ? describeResult(result) : waiting ? "Waiting for you" : describeProgress(activity);

  return (
    <div className="tool" data-error={result?.error}>
      <button type="button" className="tool-head" aria-expanded={open} onClick={() => setToggled(!open)}>
        {result ? (
          <Icon name={result.error ? "alert" : "check"} />
        ) : (
          <span className={activity && !waiting ? "spinner" : "dot"} />
        )}
        <strong>{call.name}</strong>
        <span className="subject">{subject?.slice(0, 200)}</span>
        <span className="state">{state}</span>
        <Icon name="chevron" />
      </button>
      {open && <CardBody {...props} call={{ ...call, input }} activity={activity} />}
    </div>
  );
}

function describeResult({ error, durationMs }: ToolMessage): string {
  return [error && FAILURES[error], durationMs !== undefined && formatTime(durationMs)].filter(Boolean).join(" · ");
}

function describeProgress(activity: ToolActivity | undefined): string {
  if (!activity) return "Not finished";
  const { message, stage, data } = activity.progress ?? {};
  const { progress, total } = Object(data); // As an MCP server reports it.
  return message ?? stage ?? (total ? `${progress} of ${total}` : "Running");
}

function CardBody({
  call,
  result,
  activity,
  trail,
  Nested,
}: Omit<ToolCardProps, "waiting"> & { activity?: ToolActivity }): ReactNode {
  const inner = { session: trail.session, calls: [...trail.calls, call] };
  const nested = subagentMessages(inner.session, ...inner.calls);
  const diff = diffIn(result?.details);
  return (
    <div className="tool-body">
      <span className="caption">Input</span>
      <Code>{JSON.stringify(call.input, null, 2)}</Code>
      {nested.length > 0 && (
        <ActivityContext value={activity?.activity ?? NO_ACTIVITY}>
          <span className="caption">Subagent</span>
          <Nested messages={nested} draft={activity?.draft} trail={inner} />
        </ActivityContext>
      )}
      {result && (
        <>
          <span className="caption">Result</span>
          {diff ? <Diff diff={diff} /> : <Code>{textOf(result)}</Code>}
          <Images content={result.content} />
        </>
      )}
    </div>
  );
}
