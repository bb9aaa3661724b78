import type { ReactNode } from "react";
import type { AssistantMessage, FinishReason, Message, Pending, ToolMessage } from "tabagent";
import type { Draft } from "tabagent/react";
import { useSettings } from "../settings.js";
import { Icon } from "../ui/icon.js";
import { Markdown, StreamingMarkdown } from "./markdown.js";
import { ToolCard, type Trail } from "./tool-card.js";

const ENDINGS: Partial<Record<FinishReason, string>> = {
  length: "Cut off at the output limit.",
  refusal: "The model refused.",
  safety: "Blocked by the provider's safety filter.",
  aborted: "Stopped.",
  error: "This reply broke off.",
};

export function resultsIn(messages: readonly Message[]): ReadonlyMap<string, ToolMessage> {
  return new Map(messages.flatMap((message) => (message.role === "tool" ? [[message.callId, message]] : [])));
}

interface ReplyProps {
  message: AssistantMessage;
  results: ReadonlyMap<string, ToolMessage>;
  pending: readonly Pending[];
  trail: Trail;
  /** Shown under a reply that calls no tool. */
  children?: ReactNode;
}

export function Reply({ message, results, pending, trail, children }: ReplyProps): ReactNode {
  const ending = ENDINGS[message.finishReason] ?? (!message.content.length && "The model gave an empty reply.");
  return (
    <article className="reply" aria-label="Agent">
      {message.content.map((part, index) => {
        const key = part.type === "tool_call" ? part.id : index;
        if (part.type !== "tool_call") return <Prose key={key} type={part.type} text={part.text} />;
        const waiting = pending.some(({ callId }) => callId === part.id);
        return <ToolCard key={key} call={part} result={results.get(part.id)} waiting={waiting} trail={trail} />;
      })}
      {ending && <p className="hint">{ending}</p>}
      {message.content.every(({ type }) => type !== "tool_call") && children}
    </article>
  );
}

export function DraftReply({ draft: { thinking, text, calls } }: { draft: Draft }): ReactNode {
  return (
    <article className="reply" aria-label="Agent, writing">
      <Prose type="thinking" text={thinking} live={!text && !calls.length} />
      <Prose type="text" text={text} live />
      {calls.map(({ name, input }, index) => (
        <div key={index} className="tool tool-head">
          <span className="spinner" />
          <strong>{name}</strong>
          <span className="subject">{input.slice(-200)}</span>
        </div>
      ))}
      {!thinking && !text && !calls.length && <span className="spinner" />}
    </article>
  );
}

function Prose({ type, text, live }: { type: "text" | "thinking"; text: string; live?: boolean }): ReactNode {
  const { formatting } = useSettings();
  if (!text) return null;
  if (formatting === "raw") return <p className="raw">{type === "thinking" ? `<think>${text}</think>` : text}</p>;
  if (type === "text")
    return <div className="prose">{live ? <StreamingMarkdown text={text} /> : <Markdown text={text} />}</div>;
  return (
    <details className="thinking" open={live}>
      <summary>
        <Icon name="chevron" />
        Thinking
      </summary>
      <p>{text}</p>
    </details>
  );
}
