import type { ReactNode } from "react";
import type { AssistantMessage, FinishReason, Message, Pending, ToolMessage } from "tabagent";
import type { Draft } from "tabagent/react";
import { useSettings } from "../settings.js";
import { Icon } from "../ui/icon.js";
import { GuardedImage } from "./image.js";
import { Markdown, StreamingMarkdown } from "./markdown.js";
import { ProviderToolCard } from "./provider-tool.js";
import { Sources } from "./sources.js";
import { type NestedProps, ToolCard, type Trail } from "./tool-card.js";

const ENDINGS: Partial<Record<FinishReason, string>> = {
  length: "Cut off at the output limit.",
  refusal: "The model refused.",
  safety: "Blocked by the provider's safety filter.",
  paused: "The provider paused this long turn.",
  aborted: "Stopped.",
  error: "This reply broke off.",
};

/** Whether a message says under itself how it ended, so that a warning would say it twice. */
export function showsEnding(message: Message | undefined): boolean {
  return message?.role === "assistant" && message.finishReason in ENDINGS;
}

export function resultsIn(messages: readonly Message[]): ReadonlyMap<string, ToolMessage> {
  return new Map(messages.flatMap((message) => (message.role === "tool" ? [[message.callId, message]] : [])));
}

type Part = AssistantMessage["content"][number];

/** Providers split one text where its sources change, even inside a list, and give a tool's outcome its own part. */
function partsToDraw(content: readonly Part[]): Part[] {
  const parts: Part[] = [];
  for (const part of content) {
    const last = parts.at(-1);
    const isSameTool = part.type === "provider_tool" && last?.type === part.type && last.name === part.name;
    if ((part.type === "thinking" || isSameTool) && !part.text) continue;
    if (part.type === "text" && last?.type === "text") parts.splice(-1, 1, { ...last, text: last.text + part.text });
    else parts.push(part);
  }
  return parts;
}

interface ReplyProps {
  message: AssistantMessage;
  results: ReadonlyMap<string, ToolMessage>;
  pending: readonly Pending[];
  trail: Trail;
  /** Shown under a reply that ends its turn. */
  children?: ReactNode;
}

export function Reply({ message, results, pending, trail, children }: ReplyProps): ReactNode {
  const ending = ENDINGS[message.finishReason] ?? (!message.content.length && "The model gave an empty reply.");
  return (
    <article className="reply" aria-label="Agent">
      {partsToDraw(message.content).map((part, index) => {
        switch (part.type) {
          case "tool_call": {
            const waiting = pending.find(({ callId }) => callId === part.id);
            return (
              <ToolCard
                key={part.id}
                call={part}
                result={results.get(part.id)}
                waiting={waiting}
                trail={trail}
                Nested={Nested}
              />
            );
          }
          case "provider_tool":
            return <ProviderToolCard key={index} name={part.name} text={part.text} />;
          case "image":
            return <GuardedImage key={index} source={part.source} alt={part.text || "Made by the model"} />;
          default:
            return <Prose key={index} type={part.type} text={part.text} />;
        }
      })}
      <Sources content={message.content} />
      {ending && <p className="hint">{ending}</p>}
      {message.finishReason !== "paused" && message.content.every(({ type }) => type !== "tool_call") && children}
    </article>
  );
}

function Nested({ messages, draft, trail }: NestedProps): ReactNode {
  const results = resultsIn(messages);
  return (
    <div className="nested">
      {messages.map(
        (message) =>
          message.role === "assistant" && (
            <Reply key={message.id} message={message} results={results} pending={[]} trail={trail} />
          ),
      )}
      {draft && <DraftReply draft={draft} />}
    </div>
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
