import { memo, type ReactNode, useMemo, useState } from "react";
import type { Agent } from "../../core/agent.js";
import type { Session } from "../../core/session.js";
import { lazy } from "../../core/values/lazy.js";
import type { Message } from "../../core/values/message.js";
import type { Draft } from "../../sessions/watch/live.js";
import { Button } from "../controls/buttons.js";
import { fill } from "../labels.js";
import type { Branches } from "../messages/calls.js";
import { Reply } from "../messages/reply.js";
import { UserTurn } from "../messages/user-turn.js";
import { useSurroundings } from "../surroundings.js";
import { resumeOnOpen } from "./use-resume.js";

/** A long session shows its end at first, so it opens as fast as a short one. */
const PAGE = 100;

const loadForks = lazy(() => import("../../sessions/fork.js"));

interface TranscriptProps {
  agent: Agent;
  session: Session;
  messages: readonly Message[];
  draft: Draft | undefined;
  onOpen(id: string): void;
}

export const Transcript = memo(({ agent, session, messages, draft, onOpen }: TranscriptProps): ReactNode => {
  const { labels } = useSurroundings();
  const [wanted, setWanted] = useState(messages.length - PAGE);
  let first = Math.max(Math.min(wanted, messages.length - PAGE), 0);
  while (messages[first]?.role === "tool") first--;

  const trail = useMemo(() => ({ session, calls: [] }), [session]);
  const branches = useMemo((): Branches => {
    const answerIn = ({ id }: Session): void => {
      resumeOnOpen(id);
      onOpen(id);
    };
    return {
      edit: async (id, input) => answerIn(await (await loadForks()).editMessage(agent, session.id, id, input)),
      regenerate: async (id) => answerIn(await (await loadForks()).regenerate(agent, session.id, id)),
      fork: async (id) => onOpen((await (await loadForks()).forkSession(agent, session.id, id)).id),
    };
  }, [agent, session, onOpen]);

  // The next reply takes the place of one that broke off.
  const last = messages.at(-1);
  const end = messages.length - (draft && last?.role === "assistant" && last.finishReason === "error" ? 1 : 0);

  // A reply's key is its place, so that the draft and its finished message are one component, and nothing is redrawn.
  const finished = useMemo(
    () =>
      messages.slice(first, end).flatMap((message, offset) => {
        if (message.role === "tool") return [];
        if (message.role === "user") return <UserTurn key={message.id} message={message} onEdit={branches.edit} />;
        return <Reply key={first + offset} reply={message} trail={trail} branches={branches} />;
      }),
    [messages, first, end, trail, branches],
  );

  return (
    <>
      {first > 0 && (
        <Button
          className="ta-earlier"
          label={fill(labels.earlier, { count: first })}
          onClick={() => setWanted(first - PAGE)}
        />
      )}
      {draft ? [...finished, <Reply key={end} reply={draft} trail={trail} />] : finished}
    </>
  );
});
