import { memo, type ReactNode, type RefObject, useLayoutEffect, useMemo, useRef, useState } from "react";
import type { Agent } from "../../core/agent.js";
import type { Session } from "../../core/session.js";
import { lazy } from "../../core/values/lazy.js";
import type { Message } from "../../core/values/message.js";
import { fill } from "../../core/values/text.js";
import type { Draft } from "../../sessions/watch/draft.js";
import { Button } from "../controls/buttons.js";
import type { Branches } from "../messages/calls.js";
import { Reply } from "../messages/reply.js";
import { UserTurn } from "../messages/user-turn.js";
import { useSurroundings } from "../surroundings.js";
import { resumeOnOpen } from "./use-resume.js";

/** A long session shows its end at first, so it opens as fast as a short one. */
const PAGE = 100;

/** Messages are drawn in groups, so that the browser passes over each finished group in one step. */
const groupOf = (index: number): number => Math.floor(index / 50);
const Group = memo(({ children }: { children: ReactNode }): ReactNode => <div className="ta-group">{children}</div>);

const loadForks = lazy(() => import("../../sessions/fork.js"));

interface TranscriptProps {
  scroller: RefObject<HTMLElement | null>;
  agent: Agent;
  session: Session;
  messages: readonly Message[];
  draft: Draft | undefined;
  onOpen(id: string): void;
}

export const Transcript = memo(({ scroller, agent, session, messages, draft, onOpen }: TranscriptProps): ReactNode => {
  const { labels } = useSurroundings();
  const [wanted, setWanted] = useState(messages.length - PAGE);
  let first = Math.max(Math.min(wanted, messages.length - PAGE), 0);
  while (messages[first]?.role === "tool") first--;

  // What the person was reading stays in place, which a browser does not see to at the very top.
  const fromEnd = useRef(0);
  const showEarlier = (): void => {
    const box = scroller.current;
    fromEnd.current = box ? box.scrollHeight - box.scrollTop : 0;
    box?.focus({ preventScroll: true });
    setWanted(first - PAGE);
  };
  useLayoutEffect(() => {
    if (scroller.current && fromEnd.current)
      scroller.current.scrollTop = scroller.current.scrollHeight - fromEnd.current;
  }, [wanted]);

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
  const groups = useMemo(() => {
    const made: ReactNode[][] = [];
    for (let index = first; index < end; index++) {
      const message = messages[index];
      const group = made[groupOf(index)] ?? [];
      made[groupOf(index)] = group;
      if (message?.role === "user") group.push(<UserTurn key={message.id} message={message} onEdit={branches.edit} />);
      if (message?.role === "assistant")
        group.push(<Reply key={index} reply={message} trail={trail} branches={branches} />);
    }
    return made;
  }, [messages, first, end, trail, branches]);
  const shown = groups.slice();
  if (draft) shown[groupOf(end)] = [...(shown[groupOf(end)] ?? []), <Reply key={end} reply={draft} trail={trail} />];

  return (
    <>
      {first > 0 && (
        <Button className="ta-earlier" label={fill(labels.earlier, { count: first })} onClick={showEarlier} />
      )}
      {shown.flatMap((group, place) => (
        <Group key={place}>{group}</Group>
      ))}
    </>
  );
});
