// Gives the tag a model that the visitor names, or else the scripted tour. A real site needs only the tag's attributes.
import { PROMPT, policy } from "./tour.js";

const chat = document.querySelector("tab-agent");
const server = JSON.parse(localStorage.getItem("shop/server"));
chat.suggestions = [PROMPT];
chat.open ||= !sessionStorage.getItem("shop/seen");
sessionStorage.setItem("shop/seen", "yes");

const note = Object.assign(document.createElement("footer"), {
  textContent: "This shop is pretend: nothing is sold or sent. ",
});
note.dataset.agent = "hide";
const choose = Object.assign(document.createElement("button"), {
  textContent: server ? "Back to the scripted tour" : "Use a model of your own",
});
choose.addEventListener("click", () => {
  const baseUrl = !server && prompt("The base URL of a server that needs no key", "http://localhost:11434/v1");
  const model = baseUrl && prompt("The model", "qwen3");
  localStorage.setItem("shop/server", JSON.stringify(model ? { baseUrl, model } : null));
  location.reload();
});
note.append(choose);
document.body.append(note);

if (server) {
  Object.assign(chat, server, { session: "shop-model", instructions: "You help visitors of this pottery shop." });
} else {
  const [{ createAgent, indexedDbStore }, { scripted }] = await Promise.all([
    import("../tabagent/tabagent.js"),
    import("../tabagent/testing.js"),
  ]);
  chat.labels = {
    title: "Scripted tour",
    intro: "No model is running. A script reads the same outlines as a model would, and the clicks are real.",
  };
  const engine = scripted(policy, { delayMs: 25, contextWindow: 100_000 });
  chat.agent = createAgent({
    engine,
    store: indexedDbStore({ name: "tabagent-shop" }),
    maxSteps: 60,
    tokenizer: (text) => text.length / 3,
  });
}
