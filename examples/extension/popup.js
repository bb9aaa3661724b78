import { agent } from "./agent.js";
import { watchSession } from "./tabagent/sessions.js";
import { textOf } from "./tabagent/standalone.js";

async function runInBackground(message) {
  const error = document.querySelector("#error");
  error.textContent = "";
  error.textContent = await chrome.runtime.sendMessage(message).catch(({ message }) => message);
}

const line = (textContent, className = "") => Object.assign(document.createElement("p"), { textContent, className });
const button = (textContent, message) =>
  Object.assign(document.createElement("button"), { textContent, onclick: () => runInBackground(message) });

watchSession(agent, "tabs").subscribe(({ messages, draft, pending, status }) => {
  const lines = messages.filter(({ role }) => role !== "tool").map((message) => line(textOf(message), message.role));
  document.querySelector("#chat").replaceChildren(...lines, line(draft?.text ?? ""));

  const choices = pending.flatMap(({ id, title }) => [
    line(title),
    button("Allow", { id, decision: "allow_once" }),
    button("Deny", { id, decision: "deny" }),
  ]);
  if (status === "unfinished") choices.push(button("Continue", {}));
  document.querySelector("#choices").replaceChildren(...choices);
});

document.querySelector("form").onsubmit = (event) => {
  event.preventDefault();
  runInBackground({ text: event.target.text.value });
  event.target.reset();
};
