"use client";

import { textOf } from "tabagent";
import { useSession } from "tabagent/react";
import { agent } from "./agent";

export default function Chat() {
  const { messages, draft, pending, status, error, send, answer, retry } = useSession(agent, "main");
  const said = messages.filter((message) => message.role !== "tool" && textOf(message));
  return (
    <main>
      <div role="log">
        {said.map((message) => (
          <p key={message.id}>
            <b>{message.role === "user" ? "You" : "Agent"}:</b> {textOf(message)}
          </p>
        ))}
        {draft?.text && (
          <p>
            <b>Agent:</b> {draft.text}
          </p>
        )}
      </div>
      {pending.map(({ id, name, input }) => (
        <p key={id}>
          Run {name} with <code>{JSON.stringify(input)}</code>?{" "}
          <button type="button" onClick={() => answer(id, "allow_once")}>
            Allow
          </button>{" "}
          <button type="button" onClick={() => answer(id, "deny")}>
            Deny
          </button>
        </p>
      ))}
      {error && <p role="alert">{error.message}</p>}
      {status === "unfinished" && (
        <button type="button" onClick={() => retry()}>
          Continue
        </button>
      )}
      <form action={(form) => void send(String(form.get("text")))}>
        <input name="text" aria-label="Message" placeholder="Make the page pale green" required />{" "}
        <button type="submit" disabled={status === "loading" || status === "running"}>
          Send
        </button>
      </form>
    </main>
  );
}
