import { createAgent, indexedDbStore, openai, tool } from "./tabagent/tabagent.js";

const clock = tool({
  name: "get_time",
  description: "The current time in an IANA time zone",
  input: { type: "object", properties: { timeZone: { type: "string" } }, required: ["timeZone"] },
  idempotent: true,
  run: ({ timeZone }) => new Date().toLocaleString("en-GB", { timeZone }),
});

const store = indexedDbStore({ name: "tabagent-embed" });
const form = document.querySelector("form");
const log = document.querySelector("pre");

form.addEventListener("submit", async (submit) => {
  submit.preventDefault();
  const { message, ...server } = Object.fromEntries(new FormData(form));
  log.append(`\n\n> ${message}\n`);
  try {
    const session = await createAgent({ engine: openai(server), tools: [clock], store }).session("embed");
    for await (const event of session.send(message)) {
      if (event.type === "text_delta") log.append(event.text);
      if (event.type === "tool_start") log.append(`[${event.name}]\n`);
      if (event.type === "error") log.append(event.error.message);
    }
  } catch (error) {
    log.append(error.message);
  }
});
