import { type FormEvent, type ReactNode, useEffect, useState } from "react";
import type { Session } from "tabagent";
import { agentFor, type Connection, TOUR_PROMPT } from "./agent.js";
import { Chat } from "./chat.js";

const SAVED = "tabagent-demo-connection";

export function App(): ReactNode {
  const [connection, setConnection] = useState<Connection | null>(() =>
    JSON.parse(localStorage.getItem(SAVED) ?? "null"),
  );
  const [session, setSession] = useState<Session>();
  const [problem, setProblem] = useState("");

  useEffect(() => {
    setSession(undefined);
    setProblem("");
    if (!connection) return;
    localStorage.setItem(SAVED, JSON.stringify({ ...connection, apiKey: undefined }));
    const open = async (): Promise<void> => setSession(await agentFor(connection).session(connection.kind));
    open().catch((error: Error) => setProblem(error.message));
  }, [connection]);

  const connect = (event: FormEvent<HTMLFormElement>): void => {
    event.preventDefault();
    setConnection({ kind: "server", ...Object.fromEntries(new FormData(event.currentTarget)) } as Connection);
  };

  return (
    <main>
      <header>
        <h1>tabagent</h1>
        {connection && (
          <button type="button" onClick={() => setConnection(null)}>
            {connection.kind === "tour" ? "Scripted tour" : connection.model} · change
          </button>
        )}
      </header>
      {problem && <p role="alert">{problem}</p>}
      {session && <Chat session={session} suggestion={connection?.kind === "tour" ? TOUR_PROMPT : ""} />}
      {!connection && (
        <form className="connect" onSubmit={connect}>
          <label>
            Base URL <input name="baseURL" defaultValue="http://localhost:11434/v1" required />
          </label>
          <label>
            Model <input name="model" required />
          </label>
          <label>
            API key <input name="apiKey" type="password" autoComplete="off" placeholder="Optional, and never stored" />
          </label>
          <button type="submit">Connect</button>
          <button type="button" onClick={() => setConnection({ kind: "tour" })}>
            Offline tour
          </button>
        </form>
      )}
    </main>
  );
}
