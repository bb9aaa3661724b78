import { join } from "node:path";
import { webProxy } from "tabagent/web";
import { build } from "vite";
import { expect, test } from "../support/fixtures.ts";
import { listen, root } from "../support/serve.ts";

const LOOPBACK = { allowHttp: true, trustedHosts: ["127.0.0.1"] };
const POLICY = "default-src 'self'; connect-src 'self' http://127.0.0.1:*; require-trusted-types-for 'script'";
const PAGE = `<title>Prices</title><meta charset=windows-1252><link rel=stylesheet href=/loaded><script src=/loaded></script>
  <img src=/loaded onerror="fetch('/loaded')"><a href=more>More</a><table><tr><th>Item<th>Cost<tr><td>Caf\xe9<td>\x802</table>`;

let chunks;
let app;
let remote;
let requests;

const markdown = () =>
  `URL: ${remote.url}/shop/page\nTitle: Prices\n\n![No description](${remote.url}/loaded)[More](${remote.url}/shop/more)\n\n| Item | Cost |\n| --- | --- |\n| Café | €2 |`;
const get = (page, path, options) =>
  page.evaluate(([url, options]) => get(url, options), [remote.url + path, { ...LOOPBACK, ...options }]);

test.beforeAll(async () => {
  const rolldownOptions = { input: join(root, "e2e/pages/web.js") };
  const options = { write: false, modulePreload: false, rolldownOptions };
  ({ output: chunks } = await build({ root, configFile: false, logLevel: "warn", build: options }));

  remote = await listen((request, response) => {
    requests.push(request);
    if (!request.url.includes("no-cors")) response.setHeader("access-control-allow-origin", "*");
    if (request.url.startsWith("/moved")) return response.writeHead(302, { location: "/shop/page" }).end();
    if (request.url.startsWith("/search")) return response.end('{"results":[{"title":"A","url":"https://a.test/"}]}');
    response.writeHead(200, { "content-type": "text/html" }).end(PAGE, "latin1");
  });
  const proxy = webProxy(LOOPBACK);
  app = await listen(async (request, response) => {
    if (request.url.startsWith("/proxy")) {
      const answer = await proxy(new Request(app.url + request.url));
      response.writeHead(answer.status, Object.fromEntries(answer.headers));
      return response.end(Buffer.from(await answer.arrayBuffer()));
    }
    const chunk = chunks.find(({ fileName }) => request.url === `/${fileName}`);
    if (chunk) return response.writeHead(200, { "content-type": "text/javascript" }).end(chunk.code);
    response.writeHead(200, { "content-type": "text/html", "content-security-policy": POLICY, "set-cookie": "a=b" });
    response.end(`<script type=module src="/${chunks[0].fileName}"></script>`);
  });
});

test.afterAll(() => Promise.all([app.close(), remote.close()]));

test.beforeEach(async ({ page }) => {
  requests = [];
  await page.goto(app.url);
});

test("the bundle imports no Node module, and holds the converters back", () => {
  const modulesOf = ({ moduleIds = [] }) => moduleIds.join("\n");
  expect(chunks.map(modulesOf).join()).not.toMatch(/node:|browser-external/);
  expect(chunks.map(modulesOf).join()).toMatch(/htmlparser2/);
  const eager = chunks.filter((chunk) => chunk.isEntry || chunks[0].imports.includes(chunk.fileName));
  expect(eager.map(modulesOf).join()).not.toMatch(/htmlparser2|encoding-sniffer|documents/);
});

test("a page becomes Markdown under a strict policy, with one bare request", async ({ page }) => {
  expect(await get(page, "/shop/page")).toBe(markdown());
  expect(requests.map(({ method, headers }) => [method, headers.cookie, headers.referer])).toEqual([
    ["GET", undefined, undefined],
  ]);
  expect(await get(page, "/shop/page", { maxBytes: 30 })).toContain("[Truncated");
});

test("it works in a worker too", async ({ page }) => {
  const script = `${app.url}/${chunks[0].fileName}`;
  await page.goto(script); // A page with no policy against workers.
  const started = page.waitForEvent("worker");
  await page.evaluate((script) => void new Worker(script, { type: "module" }), script);
  const worker = await started;
  await expect.poll(() => worker.evaluate(() => typeof get)).toBe("function");
  expect(await get(worker, "/shop/page")).toBe(markdown());
});

test("not even the app's own origin gets its cookie", async ({ page }) => {
  const sent = page.waitForRequest(`${app.url}/own`);
  await page.evaluate(([url, options]) => get(url, options), [`${app.url}/own`, LOOPBACK]);
  expect(await page.evaluate(() => document.cookie)).toBe("a=b");
  expect(await (await sent).allHeaders()).not.toHaveProperty("cookie");
});

test("a redirect is not followed, and a CORS failure is explained", async ({ page }) => {
  expect(await get(page, "/moved")).toMatch(/^network: .*redirects, and a page cannot check where to.*proxy/);
  expect(await get(page, "/no-cors")).toMatch(/^network: .*CORS.*proxy/);
  expect(requests.map(({ url }) => url)).toEqual(["/moved", "/no-cors"]);
});

test("the app's proxy gets past both", async ({ page }) => {
  expect(await get(page, "/moved-no-cors", { proxy: "/proxy" })).toBe(markdown());
});

test("local addresses are refused before any request", async ({ page }) => {
  const hosts = ["127.1", "0x7f000001", "[::ffff:10.0.0.1]", "169.254.169.254", "localhost.", "ⓛocalhost"];
  const outcomes = await page.evaluate((hosts) => {
    const fetch = async () => new Response("fetched");
    return Promise.all(hosts.map((host) => get(`https://${host}/`, { fetch })));
  }, hosts);
  for (const outcome of outcomes) expect(outcome).toMatch(/^invalid_input: Refused/);
});

test("search needs no preflight, and explains a CORS failure", async ({ page }) => {
  const search = (baseURL) => page.evaluate((baseURL) => search("q", { baseURL }), baseURL);
  expect(await search(remote.url)).toBe("1. A\nhttps://a.test/");
  expect(await search(`${remote.url}/no-cors`)).toMatch(/^network: .*CORS.*baseURL/);
  expect(requests.map(({ method }) => method)).toEqual(["GET", "GET"]);
});
