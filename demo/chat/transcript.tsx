import { memo, type ReactNode, useMemo, useState } from "react";
import { type Agent, type Input, type Message, type Pending, type Session, textOf } from "tabagent";
import { editMessage, forkSession, regenerate } from "tabagent/sessions";
import { openSession } from "../route.js";
import { CopyButton, IconButton } from "../ui/buttons.js";
import { oneAtATime } from "../ui/notice.js";
import { Reply, resultsIn } from "./reply.js";
import { UserTurn } from "./user-turn.js";

/** A long session shows its end at first, so it opens as fast as a short one. */
const PAGE = 100;

interface TranscriptProps {
  agent: Agent;
  session: Session;
  messages: readonly Message[];
  pending: readonly Pending[];
}

export const Transcript = memo(({ agent, session, messages, pending }: TranscriptProps): ReactNode => {
  const [wanted, setFirst] = useState(messages.length - PAGE);
  const first = Math.max(Math.min(wanted, messages.length - PAGE), 0);
  const shown = messages.slice(first);
  const results = resultsIn(shown);

  const actions = useMemo(() => {
    const fork = async (make: () => Promise<Session>, intent?: "resume"): Promise<void> =>
      openSession((await make()).id, intent);
    return {
      edit: (id: string, input: Input) => fork(() => editMessage(agent, session.id, id, input), "resume"),
      regenerate: (id: string) => fork(() => regenerate(agent, session.id, id), "resume"),
      fork: (id: string) => fork(() => forkSession(agent, session.id, id)),
    };
  }, [agent, session]);

  return (
    <>
      {first > 0 && (
        <button type="button" className="earlier" onClick={() => setFirst(first - PAGE)}>
          Show earlier messages ({first})
        </button>
      )}
      {shown.map((message) => {
        if (message.role === "user") return <UserTurn key={message.id} message={message} onEdit={actions.edit} />;
        if (message.role === "tool") return null;
        return (
          <Reply key={message.id} message={message} results={results} pending={pending} trail={{ session, calls: [] }}>
            <div className="message-actions">
              <CopyButton text={() => textOf(message)} />
              <IconButton icon="again" label="Regenerate" onClick={oneAtATime(() => actions.regenerate(message.id))} />
              <IconButton icon="fork" label="Fork from here" onClick={oneAtATime(() => actions.fork(message.id))} />
            </div>
          </Reply>
        );
      })}
    </>
  );
});
