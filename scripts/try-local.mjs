// Runs a tool loop on a real model, on the CPU: node scripts/try-local.mjs [hub id, URL or folder] [--force]
// With --force the model is made to call the tool, and does not decide for itself.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { install } from "./install.mjs";
import { root, run } from "./shell.mjs";

await install(); // `npm start` leaves out the model runtime for Node.
if (!existsSync(join(root, "dist"))) run("node", "scripts/build.mjs");
const { createAgent, textOf, tool } = await import("tabagent");
const { local } = await import("tabagent/local");

const { values, positionals } = parseArgs({ options: { force: { type: "boolean" } }, allowPositionals: true });
const megabytes = (bytes) => Math.round(bytes / 1e6);
const engine = local({
  model: positionals[0],
  onProgress: ({ stage, loaded, total }) =>
    process.stderr.write(stage === "ready" ? "\n" : `\rDownloaded ${megabytes(loaded)} of ${megabytes(total)} MB`),
});
const weather = tool({
  name: "get_weather",
  description: "The current weather in a city",
  input: { type: "object", properties: { city: { type: "string", maxLength: 40 } }, required: ["city"] },
  run: ({ city }) => `It is 17 °C and raining in ${city}.`, // Made up.
});

const session = await createAgent({ engine, tools: [weather], thinking: "off", maxOutputTokens: 200 }).session();
const question = "What is the weather in Lisbon?";
console.log(`${engine.id}\n> ${question}`);
const reply = session.send(question, { toolChoice: values.force ? "required" : "auto" });
let [steps, calls] = [0, 0];
for await (const event of reply) {
  if (event.type === "text_delta") process.stdout.write(event.text);
  if (event.type === "step_end") steps++;
  if (event.type === "tool_call") process.stdout.write(`${event.call.name}(${JSON.stringify(event.call.input)})`);
  if (event.type === "tool_result") console.log(` → ${textOf(event.result)}`);
  if (event.type === "tool_result" && !event.result.error) calls++;
}
const { status, usage, error } = await reply.result;
console.log(`\n\n${status} after ${steps} steps: ${error?.message ?? JSON.stringify(usage)}`);
if (!error && !calls) console.log("The model made no valid call.");
process.exitCode = status === "done" && calls ? 0 : 1;
