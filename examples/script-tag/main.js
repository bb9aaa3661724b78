import { watchSession } from "./tabagent/sessions.js";
import { createAgent, indexedDbStore, openai, textOf, tool } from "./tabagent/tabagent.js";

const readList = () => JSON.parse(localStorage.getItem("list") ?? "[]");

const addItem = tool({
  name: "add_item",
  description: "Adds one item to the shopping list",
  input: { type: "object", properties: { item: { type: "string" } }, required: ["item"] },
  needsApproval: true,
  run({ item }) {
    localStorage.setItem("list", JSON.stringify([...readList(), item]));
    return `Added ${item}.`;
  },
});

const engine = openai({ model: "qwen3", baseURL: "http://localhost:11434/v1" });
const chat = watchSession(createAgent({ engine, tools: [addItem], store: indexedDbStore() }), "shopping");

const line = (textContent, className = "") => Object.assign(document.createElement("p"), { textContent, className });
const button = (textContent, onclick) => Object.assign(document.createElement("button"), { textContent, onclick });

chat.subscribe(({ messages, draft, pending, status, error }) => {
  document.querySelector("#list").textContent = `Your list: ${readList().join(", ") || "empty"}`;
  const lines = messages.filter(({ role }) => role !== "tool").map((message) => line(textOf(message), message.role));
  document.querySelector("#chat").replaceChildren(...lines, line(draft?.text ?? error?.message ?? ""));

  const choices = pending.flatMap(({ id, input }) => [
    line(`Add ${input.item}?`),
    button("Allow", () => chat.answer(id, "allow_once")),
    button("Deny", () => chat.answer(id, "deny")),
  ]);
  if (status === "unfinished") choices.push(button("Continue", () => chat.retry()));
  document.querySelector("#choices").replaceChildren(...choices);
});

document.querySelector("form").onsubmit = (event) => {
  event.preventDefault();
  chat.send(event.target.text.value);
  event.target.reset();
};
