import { memo, type ReactNode, useContext } from "react";
import {
  type AssistantMessage,
  type AssistantPart,
  type FinishReason,
  type Message,
  textOf,
} from "../../core/values/message.js";
import type { Draft } from "../../sessions/watch/draft.js";
import { Button, CopyButton } from "../controls/buttons.js";
import { Icon } from "../controls/icon.js";
import { Picture } from "../controls/picture.js";
import type { ENGLISH } from "../labels.js";
import { Markdown } from "../markdown/markdown.js";
import { useSurroundings } from "../surroundings.js";
import { Call } from "./call.js";
import { type Branches, CallsContext, resultsIn, type Trail } from "./calls.js";
import { Sources } from "./sources.js";
import { type NestedProps, ProviderToolCard } from "./tool-card.js";

const ENDINGS: Partial<Record<FinishReason, keyof typeof ENGLISH>> = {
  length: "cutOff",
  refusal: "refused",
  safety: "blocked",
  paused: "providerPaused",
  aborted: "stopped",
  error: "brokeOff",
};

/** Whether a message says under itself how it ended, so that a warning would say it twice. */
export function showsEnding(message: Message | undefined): boolean {
  return message?.role === "assistant" && message.finishReason in ENDINGS;
}

/** Providers split one text where its sources change, even inside a list, and give a tool's outcome its own part. */
function partsOf({ content }: AssistantMessage): AssistantPart[] {
  const parts: AssistantPart[] = [];
  for (const part of content) {
    const last = parts.at(-1);
    const isSameTool = part.type === "provider_tool" && last?.type === part.type && last.name === part.name;
    if ((part.type === "thinking" || isSameTool) && !part.text) continue;
    if (part.type === "text" && last?.type === "text") parts.splice(-1, 1, { ...last, text: last.text + part.text });
    else parts.push(part);
  }
  return parts;
}

/** A call that is still being written has no id. */
function partsSoFar({ thinking, text, calls }: Draft): AssistantPart[] {
  return [
    { type: "thinking", text: thinking },
    { type: "text", text },
    ...calls.map(({ name, partial }) => ({ type: "tool_call" as const, id: "", name, input: partial })),
  ];
}

interface ReplyProps {
  reply: AssistantMessage | Draft;
  trail: Trail;
  branches?: Branches;
}

export const Reply = memo(({ reply, trail, branches }: ReplyProps): ReactNode => {
  const { labels } = useSurroundings();
  const isDraft = !("id" in reply);
  const parts = isDraft ? partsSoFar(reply) : partsOf(reply);
  const last = parts.findLast((part) => part.type === "tool_call" || part.text);
  const counts: Partial<Record<string, number>> = {};

  return (
    <article className="ta-reply" part="reply" aria-label={isDraft ? labels.writing : labels.agent}>
      {parts.map((part) => {
        // The same in the draft and in the finished message.
        counts[part.type] = (counts[part.type] ?? 0) + 1;
        const key = part.type + counts[part.type];
        switch (part.type) {
          case "tool_call":
            return <Call key={key} call={part} trail={trail} Nested={Nested} />;
          case "provider_tool":
            return <ProviderToolCard key={key} name={part.name} text={part.text} />;
          case "image":
            return <Picture key={key} source={part.source} alt={part.text} />;
          default:
            return <Prose key={key} type={part.type} text={part.text} isLive={isDraft && part === last} />;
        }
      })}
      {isDraft ? !last && <span className="ta-pulse" /> : <Footer message={reply} branches={branches} />}
    </article>
  );
});

function Footer({ message, branches }: { message: AssistantMessage; branches?: Branches }): ReactNode {
  const { labels } = useSurroundings();
  const { id, content, finishReason } = message;
  const ending = ENDINGS[finishReason] ?? (!content.length && "emptyReply");
  const endsTurn = finishReason !== "paused" && content.every(({ type }) => type !== "tool_call");
  return (
    <>
      <Sources content={content} />
      {ending && <p className="ta-hint">{labels[ending]}</p>}
      {endsTurn && branches && (
        <div className="ta-message-actions" part="actions">
          <CopyButton text={() => textOf(message)} />
          <Button icon="again" label={labels.regenerate} action={() => branches.regenerate(id)} />
          <Button icon="fork" label={labels.fork} action={() => branches.fork(id)} />
        </div>
      )}
    </>
  );
}

function Nested({ messages, activity, trail }: NestedProps): ReactNode {
  const calls = {
    ...useContext(CallsContext),
    results: resultsIn(messages),
    pending: [],
    activity: activity?.activity,
  };
  const replies = [...messages.filter((message) => message.role === "assistant"), activity?.draft];
  return (
    <CallsContext.Provider value={calls}>
      <div className="ta-nested">
        {replies.map((reply, index) => reply && <Reply key={index} reply={reply} trail={trail} />)}
      </div>
    </CallsContext.Provider>
  );
}

function Prose({ type, text, isLive }: { type: "text" | "thinking"; text: string; isLive: boolean }): ReactNode {
  const { labels, raw } = useSurroundings();
  if (!text) return null;
  if (raw) {
    return (
      <p className="ta-raw" dir="auto">
        {type === "thinking" ? `<think>${text}</think>` : text}
      </p>
    );
  }
  if (type === "text") return <Markdown text={text} streaming={isLive} />;
  return (
    <details className="ta-thinking" part="thinking" open={isLive}>
      <summary>
        <Icon name="chevron" />
        {labels.thinking}
      </summary>
      <Markdown text={text} streaming={isLive} />
    </details>
  );
}
