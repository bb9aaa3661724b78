import { execFile, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { promisify } from "node:util";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { webFetch, webProxy } from "tabagent/web";
import { expect, onTestFinished, test } from "vitest";
import { call, gate, never, open, results } from "../../../e2e/support/helpers.ts";
import { listen, root } from "../../../e2e/support/serve.ts";
import { scratchFolder } from "../../../e2e/support/sessions/stores.ts";
import { offline, PUBLIC_ADDRESS, use } from "../../../e2e/support/tools/web.ts";

const LOOPBACK = { allowHttp: true, trustedHosts: ["127.0.0.1"], resolve: () => ["127.0.0.1"] };

/** The real transport, against a server of the test's own. Its name is in no DNS, so only a pinned request arrives. */
async function serve(handler, options) {
  const site = await listen(handler);
  onTestFinished(site.close);
  const url = site.url.replace("127.0.0.1", "site.test");
  const tool = webFetch({ ...LOOPBACK, ...options });
  return { site, url, get: (path = "/", signal = undefined) => use(tool, { url: url + path }, signal) };
}

test("an agent reads a page, and is told of a refusal", async () => {
  const { url } = await serve((_, response) =>
    response.setHeader("content-type", "text/html").end("<title>T</title><h1>Hi"),
  );
  const script = [{ calls: [call("web_fetch", { url }), call("web_fetch", { url: "nonsense" })] }, "done"];
  const { session } = await open(script, { tools: [webFetch(LOOPBACK)] });
  await session.chat("Read it");
  expect(results(session)).toMatchObject([
    { content: [{ text: `URL: ${url}/\nTitle: T\n\n# Hi` }], details: { title: "T", truncated: false } },
    { content: [{ text: expect.stringContaining("Refused to fetch") }], error: "failed" },
  ]);
});

test("it connects to the checked address under the URL's name, and carries no cookie over a redirect", async () => {
  const seen = [];
  const { get, url } = await serve((request, response) => {
    seen.push([request.headers.host, request.url, request.headers.cookie]);
    if (request.url !== "/") return response.end("ok");
    response.writeHead(302, { location: Buffer.from("/café").toString("latin1"), "set-cookie": "a=b" }).end();
  });
  await get();
  const { host } = new URL(url);
  expect(seen).toEqual([
    [host, "/", undefined],
    [host, "/caf%C3%A9", undefined],
  ]);
});

const hasOpenssl = !spawnSync("openssl", ["version"]).error;
if (!hasOpenssl) console.warn("openssl is missing: skipping the https test.");

test.skipIf(!hasOpenssl)("over https, the certificate must be for the URL's name", async () => {
  const [key, cert] = ["key", "cert"].map((name) => join(scratchFolder(), name));
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=site.test -addext subjectAltName=DNS:site.test";
  spawnSync("openssl", [...request.split(" "), "-keyout", key, "-out", cert]);
  const server = createServer({ key: readFileSync(key), cert: readFileSync(cert) }, (request, response) =>
    response.end(`Hello ${request.socket.servername}`),
  );
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void server.close());
  const program = `
    import { webFetch } from "tabagent/web";
    const tool = webFetch({ trustedHosts: ["127.0.0.1"], resolve: () => ["127.0.0.1"] });
    for (const name of ["site", "other"]) {
      const url = "https://" + name + ".test:${server.address().port}";
      console.log(await tool.run({ url }, {}).then(({ content }) => content, ({ message }) => message));
    }`;
  const options = { cwd: root, env: { ...process.env, NODE_EXTRA_CA_CERTS: cert } };
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], options);
  expect(stdout).toMatch(/Hello site.test\nCould not fetch https:\/\/other.test.*does not match/);
});

test.each([
  ["gzip", gzipSync],
  ["br", (text) => brotliCompressSync(text, { params: { 1: 1 } })],
])("%s is unpacked, but only up to the limit", async (coding, pack) => {
  const { get } = await serve((request, response) => {
    response.setHeader("content-encoding", coding);
    response.end(request.url === "/bad" ? "not packed at all" : pack("é".repeat(request.url === "/" ? 3 : 10_000_000)));
  });
  expect((await get()).content).toMatch(/\n\nééé$/);
  expect((await get("/bomb")).content).toContain("[Truncated: only the first 8388608 bytes were read]");
  await expect(get("/bad")).rejects.toMatchObject({ code: "network" });
});

test("an endless body is cut between characters, and its connection is closed", async () => {
  const closed = gate();
  const endless = (_, response) => response.on("close", closed.open).write("€".repeat(1000));
  const { get } = await serve(endless, { maxBytes: 10 });
  expect(await get()).toMatchObject({ content: expect.stringMatching(/\n\n€€€$/), details: { truncated: true } });
  await closed;
  expect((await offline(undefined, { maxBytes: 2 }).get("https://example.com")).details.truncated).toBe(false);
});

test("the time limit covers the resolver, the answer and the body", async () => {
  const stalled = () => new Response(new ReadableStream({ pull: never }));
  for (const { get } of [
    offline(undefined, { resolve: never, timeoutMs: 20 }),
    offline(never, { timeoutMs: 20 }),
    offline(stalled, { timeoutMs: 20 }),
  ]) {
    await expect(get("https://example.com")).rejects.toMatchObject({ code: "timeout" });
  }
});

test.each(["before", "inside"])("an abort %s the body closes the connection", async (when) => {
  const controller = new AbortController();
  const closed = gate();
  const { get } = await serve((_, response) => {
    response.on("close", closed.open);
    if (when === "inside") response.write("part");
    setTimeout(() => controller.abort(new Error("Stopped")), 20);
  });
  await expect(get("/", controller.signal)).rejects.toThrow("Stopped");
  await closed;
});

test.each([
  ["an error status", (response) => response.writeHead(404).end("Gone"), /answered HTTP 404/],
  ["a status out of range", (response) => response.writeHead(999).end(), /answered HTTP 999/],
  ["a redirect to nowhere", (response) => response.writeHead(302).end(), /answered HTTP 302/],
  [
    "a switch of protocols",
    (response) => response.writeHead(101, { connection: "upgrade", upgrade: "x" }).end(),
    /hung up/,
  ],
  ["a hang-up", (response) => response.destroy(), /Could not fetch.*hang up/],
  ["a body cut short", (response) => response.write("part", () => response.destroy()), /Could not fetch/],
])("%s is an error", async (_, answer, message) => {
  const { get } = await serve((_, response) => answer(response));
  await expect(get()).rejects.toThrow(message);
});

test("an empty answer says so", async () => {
  const { get } = await serve((_, response) => response.writeHead(204).end());
  expect((await get()).content).toContain("[No text");
});

test("the proxy guards its own fetches, and serves nothing that a browser would run", async () => {
  const proxy = webProxy({
    resolve: (name) => [name === "example.com" ? PUBLIC_ADDRESS : "10.0.0.1"],
    fetch: async () => new Response("alert(1)", { headers: { "content-type": "text/javascript" } }),
    maxBytes: 5,
  });
  const through = offline((url) => proxy(new Request(url)), { proxy: "https://app.test/fetch?v=1" });
  expect(await through.get("https://example.com/?a=1&url=2")).toMatchObject({
    content: expect.stringMatching(/\n\nalert$/),
    details: { url: "https://example.com/?a=1&url=2", contentType: "text/plain", truncated: true },
  });
  await expect(through.get("https://example.org/")).rejects.toThrow(/proxy answered HTTP 403: Refused/);
  const { headers } = await proxy(new Request(through.requests[0].url));
  expect(headers.get("content-security-policy")).toContain("sandbox");
});

test("through the proxy, a script keeps its charset and a binary file stays one", async () => {
  const get = (bytes, type) => {
    const fetch = async () => new Response(Uint8Array.from(bytes), { headers: { "content-type": type } });
    const proxy = webProxy({ resolve: () => [PUBLIC_ADDRESS], fetch });
    return offline((url) => proxy(new Request(url)), { proxy: "https://app.test/" }).get("https://example.com/");
  };
  expect((await get([0x82, 0xa0], "text/javascript; charset=shift_jis")).content).toMatch(/\nあ$/);
  await expect(get([0, 97, 115, 109, 1, 0], "application/wasm")).rejects.toThrow("binary file");
});
