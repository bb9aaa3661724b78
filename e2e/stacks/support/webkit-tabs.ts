// Tabs that a test can kill. WebKit ends its WebDriver session when any web process dies, though the other tabs and
// the storage live on. So WebDriver only opens these, and they take their commands over HTTP.
import { json } from "node:stream/consumers";
import { gate } from "../../support/helpers.ts";
import { listen } from "../../support/serve.ts";
import { launchWebKit, until } from "./webkit.ts";

/** The test's end of e2e/pages/remote.js. Each tab has a port, since a browser holds few connections to one. */
async function remoteControl(exposed, onEnd) {
  const [commands, polls, outcomes] = [[], [], []];
  function deliver() {
    while (commands.length && polls.length) polls.shift().end(JSON.stringify(commands.shift()));
  }
  const { server, close } = await listen(async (request, response) => {
    response.setHeader("access-control-allow-origin", "*");
    const body = await json(request).catch(() => undefined);
    if (!body) return; // The tab went away.
    if (request.url === "/next") return polls.push(response) && deliver();
    const value = request.url === "/call" ? await exposed[body.name](...body.args) : outcomes[body.id].open(body);
    response.end(JSON.stringify({ value }));
  });
  server.keepAliveTimeout = 0; // Or a post could meet a connection just as it closes.
  onEnd(close);
  const send = (command) => commands.push(command) && deliver();

  async function evaluate(work, argument) {
    const outcome = gate();
    const source = typeof work === "string" ? work : `(${work})(${JSON.stringify(argument) ?? ""})`;
    send({ id: outcomes.push(outcome) - 1, source });
    const { value, error } = await outcome;
    if (error) throw new Error(error);
    return value;
  }
  async function expose() {
    await evaluate((names) => {
      for (const name of names) window[name] = (...args) => callTest(name, args);
    }, Object.keys(exposed));
  }
  function reload() {
    send({ reload: true });
    return expose();
  }
  return { port: server.address().port, evaluate, expose, reload };
}

/** What e2e/support/durability.ts asks of a browser. No tab can be opened after a crash, so `spare` are opened first. */
export async function webKitTabs(site, spare, onEnd) {
  const webkit = await launchWebKit(onEnd);
  const exposed = {};
  const free = [];

  async function open() {
    const { port, ...control } = await remoteControl(exposed, onEnd);
    const { pid } = await webkit.newTab(`${site}/e2e/pages/remote.html?port=${port}`);
    const page = {
      ...control,
      signal: (name) => process.kill(pid, name),
      waitForFunction: (condition) => until(() => control.evaluate(condition)),
      /** Ends the document, and keeps its tab for the next page. */
      close: () => control.reload().then(() => free.push(page)),
    };
    return page;
  }
  while (free.length < spare) free.push(await open());

  return {
    async newPage() {
      const page = free.pop() ?? (await open());
      await page.expose();
      return page;
    },
    exposeFunction: (name, work) => Object.assign(exposed, { [name]: work }),
    crash: (page) => page.signal("SIGKILL"),
  };
}
