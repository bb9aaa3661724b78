// A session on IndexedDB whose one tool waits for the test's server, for tests that hide, freeze or leave its page.
import { createElement } from "react";
import { createRoot } from "react-dom/client";
import { createAgent, tool } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai } from "tabagent/openai";
import { useSession, useSessionList } from "tabagent/react";
import { scripted } from "tabagent/testing";

const call = { name: "work", input: { code: "a1" } };
const script = ({ messages }) => (messages.length === 1 ? { calls: [call, call] } : "ok");

window.begin = async ({ stallTimeoutMs, toolOptions, ...options } = {}) => {
  window.run ??= async (_, { signal }) => (await fetch("/work", { method: "POST", signal })).text();
  const engine = stallTimeoutMs
    ? openai({ model: "m", baseURL: "/work", stallTimeoutMs, maxRetries: 0 })
    : scripted(script);
  const work = tool({ name: "work", description: "Works", run: (...args) => run(...args), ...toolOptions });
  window.agent = createAgent({ engine, tools: [work], store: indexedDbStore(), concurrency: 1, ...options });
  window.session = await agent.session("s");
  return session.status;
};

window.outcome = (run) => run.result.then(({ status, error }) => error?.code ?? status);

window.results = () =>
  session.messages.flatMap(({ role, error, content: [part] }) =>
    role === "tool" ? (error ?? part.text ?? part.type) : [],
  );

function View() {
  const { status, messages } = useSession(agent, "s");
  return `${status} ${messages.length}, listed as ${useSessionList(agent).sessions[0]?.status}`;
}

window.mount = () => createRoot(document.querySelector("main")).render(createElement(View));
