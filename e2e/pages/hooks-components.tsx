// A shop whose components give the agent tools and state, in a development build of React under StrictMode.
import { StrictMode, startTransition, useState } from "react";
import { createRoot } from "react-dom/client";
import { createAgent } from "tabagent";
import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { indexedDbStore } from "tabagent/indexeddb";
import { openai, openaiResponses } from "tabagent/openai";
import { components, useAgentContext, useSession, useTool } from "tabagent/react";
import { forkSession } from "tabagent/sessions";
import { z } from "zod";

const { protocol = "openai", model = "gpt-5.2", baseURL, options, contextWindow, ...initial } = window.setup;
const makers = { openai, "openai-responses": openaiResponses, anthropic, gemini };
const engine = makers[protocol]({ model, baseURL, contextWindow, apiKey: "test-key", maxRetries: 0 });
const requests = [];
const spy = {
  name: "spy",
  wrapModel(call, next) {
    requests.push(call);
    return next(call);
  },
};
const ui = components();
const agent = createAgent({ engine, plugins: [ui, spy], store: indexedDbStore(), ...options });
Object.assign(window, { agent, requests, forkSession });

/** Counts side effects across reloads. */
const record = (effect) => sessionStorage.setItem("effects", `${sessionStorage.getItem("effects") ?? ""}${effect};`);

function Cart({ owner = "Ann" }) {
  const [items, setItems] = useState([]);
  useAgentContext(ui, "cart", items);
  useTool(ui, {
    name: "add",
    description: "Adds an item",
    input: z.object({ item: z.string().refine((item) => item !== owner, "The owner is not for sale") }),
    run({ item }) {
      if (item === "slowly") startTransition(() => setItems([...items, item]));
      else setItems([...items, item]);
      return `Added for ${owner}`;
    },
  });
  return null;
}

function Checkout({ hangs, idempotent, needsApproval = true }) {
  useTool(ui, {
    name: "pay",
    description: "Pays",
    input: z.object({ amount: z.number() }),
    needsApproval,
    idempotent,
    timeoutMs: hangs ? 60_000 : 50,
    run({ amount }) {
      record(amount);
      return hangs ? new Promise(() => {}) : "Paid";
    },
  });
  return null;
}

function Banner({ banner }) {
  useAgentContext(ui, "banner", banner);
  return null;
}

function Assistant({ id }) {
  const chat = useSession(agent, id);
  window.chat = chat;
  return (
    <>
      <p id="status">{chat.status}</p>
      <p id="activity">{[...chat.activity.values()].map(({ progress }) => progress?.stage)}</p>
    </>
  );
}

const PARTS = { cart: Cart, "second cart": Cart, checkout: Checkout, banner: Banner };

function App() {
  const [props, setProps] = useState({ id: "a", ...initial });
  window.change = (changes) => setProps((props) => ({ ...props, ...changes }));
  return (
    <>
      {props.show.map((name) => {
        const Part = PARTS[name];
        return <Part key={name} {...props} />;
      })}
      <Assistant id={props.id} />
    </>
  );
}

createRoot(document.body.appendChild(document.createElement("div"))).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
