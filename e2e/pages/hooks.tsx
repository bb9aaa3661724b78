// The hooks in a development build of React, under StrictMode, with counters for the tests.
import { memo, Profiler, StrictMode, useMemo, useState } from "react";
import { createRoot } from "react-dom/client";
import { createAgent, textOf, tool } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { useSession, useSessionList } from "tabagent/react";
import { scripted } from "tabagent/testing";

const counts = { commits: 0, frames: 0, renders: {} };
const tick = () => requestAnimationFrame(() => tick(counts.frames++));
tick();

const usage = { inputTokens: 3, outputTokens: 1 };
const REPLIES = {
  long: { text: "word ".repeat(300), usage },
  endless: "word ".repeat(1e5),
  pay: { calls: [{ name: "pay" }] },
};
let failures = 1;
const engine = scripted(
  ({ messages, instructions }) => {
    const said = textOf(messages.at(-1));
    return said === "flaky" && failures--
      ? { error: new Error("boom") }
      : (REPLIES[said] ?? { text: `${instructions}ok`, usage });
  },
  { delayMs: 1 },
);
const pay = tool({
  name: "pay",
  description: "Pays",
  needsApproval: true,
  run(_, { progress, forward }) {
    progress("paying");
    for (const message of ["a", "b", "a"]) forward({ type: "warning", code: "setting", message });
    forward({ type: "text_delta", text: "inner" });
    return new Promise((resolve) => Object.assign(window, { finishPaying: resolve }));
  },
});
const base = createAgent({ engine, tools: [pay], store: indexedDbStore() });
Object.assign(window, { counts, engine, store: base.store });

const Line = memo(({ message }) => {
  counts.renders[message.id] = (counts.renders[message.id] ?? 0) + 1;
  return <li>{textOf(message)}</li>;
});

function Chat({ id, instructions }) {
  const chat = useSession(
    useMemo(() => base.with({ instructions }), [instructions]),
    id,
  );
  window.chat = chat;
  return (
    <Profiler id="chat" onRender={() => counts.commits++}>
      <ol>
        {chat.messages.map((message) => (
          <Line key={message.id} message={message} />
        ))}
      </ol>
      <p id="draft">{chat.draft?.text}</p>
      <p id="status">{`${chat.status} ${chat.error?.code ?? ""}`}</p>
      <p id="activity">
        {[...chat.activity.values()].map(({ progress, draft }) => `${progress?.message} ${draft?.text}`)}
      </p>
    </Profiler>
  );
}

function List() {
  return (
    <nav>
      {useSessionList(base)
        .sessions.map(({ title }) => title)
        .join()}
    </nav>
  );
}

function App() {
  const [props, setProps] = useState({ id: "a" });
  window.setProps = setProps;
  return (
    <>
      <Chat {...props} />
      <List />
    </>
  );
}

createRoot(document.body.appendChild(document.createElement("div"))).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
