const history = await (await fetch("/history.json")).json();
const app = document.getElementById("app");

const chat = Object.assign(document.createElement("deep-chat"), {
  directConnection: { openAI: { key: "x", completions: { model: "house-model" } } },
  // `partialRender` is its setting for long replies: only the last paragraph is drawn again.
  connect: { url: "/api/llm/chat/completions", stream: { partialRender: true } },
  history: history.map(({ role, text }) => ({ role: role === "user" ? role : "ai", text })),
});
if (app.dataset.maxVisible) chat.maxVisibleMessages = Number(app.dataset.maxVisible);
// With no font of the page's own, it fetches one from another site.
chat.style.cssText = "width: 800px; height: 100vh; border: 0; font-family: sans-serif";
app.append(chat);
