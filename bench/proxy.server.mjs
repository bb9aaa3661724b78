// One of the two servers of the `proxy` section. It tells its parent its port, and then its CPU time when asked.
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { modelProxy } from "../dist/server/index.js";
import { cpuMs } from "./harness.mjs";

const [kind, baseURL] = process.argv.slice(2);
const apiKey = `sk-proj-${"x7".repeat(50)}`;

async function bare(request) {
  const reply = await fetch(`${baseURL}/chat/completions`, {
    method: "POST",
    headers: { authorization: `Bearer ${apiKey}`, "content-type": "application/json" },
    body: await request.text(),
    signal: request.signal,
  });
  return new Response(reply.body, { headers: { "content-type": reply.headers.get("content-type") } });
}

const handle =
  kind === "bare"
    ? bare
    : modelProxy({ provider: "openai", apiKey, baseURL, models: ["m"], authorize: () => "ada", onUsage() {} });

const server = createServer(async (incoming, outgoing) => {
  const { method, headers, url } = incoming;
  const body = Readable.toWeb(incoming);
  const response = await handle(new Request(`http://localhost${url}`, { method, headers, body, duplex: "half" }));
  outgoing.writeHead(response.status, Object.fromEntries(response.headers));
  for await (const chunk of response.body) outgoing.write(chunk);
  outgoing.end();
});
server.listen(0, "127.0.0.1", () => process.send(server.address().port));
process.on("message", () => process.send(cpuMs()));
process.on("disconnect", () => process.exit());
