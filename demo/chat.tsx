import { type FormEvent, type ReactNode, useEffect, useReducer, useState } from "react";
import { type Message, type Run, type Session, textOf } from "tabagent";

const DECISIONS = { allow_once: "Allow once", allow_always: "Always allow", deny: "Deny" };

export function Chat({ session, suggestion }: { session: Session; suggestion: string }): ReactNode {
  const [, render] = useReducer((count: number) => count + 1, 0);
  const [input, setInput] = useState(suggestion);
  const [draft, setDraft] = useState("");
  const [stream, setStream] = useState(true);
  const [run, setRun] = useState<Run>();
  const [problem, setProblem] = useState<string>();

  useEffect(
    () =>
      session.subscribe((event) => {
        if (event.type === "text_delta") setDraft((text) => text + event.text);
        else if (event.type === "message" || event.type === "run_end") setDraft("");
        else render();
      }),
    [session],
  );

  const follow = async (started: Run): Promise<void> => {
    setRun(started);
    setProblem(undefined);
    setProblem((await started.result).error?.message);
    setRun(undefined);
  };
  const send = (event: FormEvent): void => {
    event.preventDefault();
    follow(session.send(input, { stream }));
    setInput("");
  };

  return (
    <>
      <div role="log">
        {session.messages.map((message) => (
          <p key={message.id} className={message.role}>
            {describe(message)}
          </p>
        ))}
        {draft && <p className="assistant">{draft}</p>}
      </div>
      {session.pending.map(({ id, name }) => (
        <p key={id} className="row">
          Run {name}?
          {Object.entries(DECISIONS).map(([decision, label]) => (
            <button key={decision} type="button" onClick={() => follow(session.answer(id, decision, { stream }))}>
              {label}
            </button>
          ))}
        </p>
      ))}
      {problem && <p role="alert">{problem}</p>}
      {session.status === "unfinished" && (
        <button type="button" onClick={() => follow(session.resume({ stream }))}>
          Resume
        </button>
      )}
      <form className="row" onSubmit={send}>
        <input aria-label="Message" value={input} onChange={(event) => setInput(event.target.value)} required />
        <label>
          <input
            type="checkbox"
            role="switch"
            aria-checked={stream}
            checked={stream}
            onChange={() => setStream(!stream)}
          />
          Streaming
        </label>
        <button type="submit" disabled={session.status === "running"}>
          Send
        </button>
        <button type="button" disabled={!run} onClick={() => run?.abort()}>
          Stop
        </button>
      </form>
    </>
  );
}

function describe(message: Message): string {
  if (message.role === "tool") return `${message.name} → ${textOf(message)}`;
  const calls = message.content.flatMap((part) =>
    part.type === "tool_call" ? `${part.name}(${JSON.stringify(part.input)})` : [],
  );
  return [textOf(message), ...calls].join("\n").trim();
}
