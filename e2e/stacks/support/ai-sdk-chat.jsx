// The real useChat on an agent in the tab. The test's own `model` and `effect` outlive a reload.
import { lastAssistantMessageIsCompleteWithApprovalResponses, validateUIMessages } from "ai7";
import { useChat } from "ai7-react";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { AgentError, createAgent, tool } from "tabagent";
import { chatTransport } from "tabagent/ai-sdk";
import { indexedDbStore } from "tabagent/indexeddb";

/** Plays `{ events, content, hold, error }`. With `hold`, the reply ends when the page's `release` is called. */
const engine = {
  id: "test/model",
  async generate({ messages }, emit) {
    const { events = [], content, hold, error } = await window.model(messages);
    for (const event of events) emit(event);
    if (hold) await new Promise((release) => Object.assign(window, { release }));
    if (error) throw new AgentError("provider", error);
    return { content };
  },
};

const define = (name, run, options) => tool({ name, description: name, input: { type: "object" }, run, ...options });
const tools = [
  define("pay", ({ to }) => window.effect(to), { needsApproval: { title: "Pay?" } }),
  define("mail", async ({ to }, { progress }) => {
    progress("Sending");
    await window.effect(to);
    return { content: '{"sent":true}', details: { to } };
  }),
  define("order", async (_, { ask }) => `${await ask("Size?")} ${await ask("Colour?")}`, { needsApproval: true }),
];

const transport = chatTransport(createAgent({ engine, tools, store: indexedDbStore() }));
const messages = await transport.history("chat");
if (messages.length) await validateUIMessages({ messages });

function App() {
  const sendAutomaticallyWhen = lastAssistantMessageIsCompleteWithApprovalResponses;
  window.chat = useChat({ id: "chat", transport, messages, resume: true, sendAutomaticallyWhen });
  return <pre>{JSON.stringify(window.chat.messages)}</pre>;
}

createRoot(document.querySelector("main")).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
