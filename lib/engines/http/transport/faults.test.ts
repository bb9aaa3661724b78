import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import fc from "fast-check";
import { createAgent } from "tabagent";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { call, simple } from "../../../../e2e/support/helpers.ts";
import { FAULT_KINDS, fault, inject } from "../../../../e2e/support/providers/faults.ts";
import { PROTOCOLS, talk } from "../../../../e2e/support/providers/protocols.ts";
import { strictServer } from "../../../../e2e/support/providers/strict-server.ts";

const SEED = Number(process.env.FAULT_SEED ?? 9);
const RUNS_EACH = Number(process.env.FAULT_RUNS ?? 300);
const AT_ONCE = 20;

const INPUT = { city: "Kyōto 😀" };
const STEPS = [
  { thinking: "Let me see.", text: "One moment 😀", calls: [call("t", INPUT), call("t", INPUT)] },
  { thinking: "Done.", text: "All done." },
];

/** The faults of a run's requests, in order. `null` lets a request through. */
const plan = fc.record({
  stream: fc.noBias(fc.constantFrom(true, true, false)),
  maxRetries: fc.nat(1),
  faults: fc
    .tuple(fc.boolean(), fault, fc.option(fault, { freq: 2 }))
    .map(([late, ...faults]) => (late ? [null, ...faults] : faults)),
});

/** Returns a function that runs `work` and gives the timers that the library set in it and left pending. */
function watchTimers() {
  const scope = new AsyncLocalStorage();
  const { setTimeout: set, clearTimeout: clear } = globalThis;
  const owners = new Map();
  let total = 0;
  vi.stubGlobal("setTimeout", (callback, ms, ...rest) => {
    const isOurs = /dist[\\/]runtime/.test(new Error().stack.split("\n")[2]);
    if (!isOurs) return set(callback, ms, ...rest);
    const timer = set(() => owners.delete(timer) && callback(), ms);
    owners.set(timer, scope.getStore());
    total++;
    return timer;
  });
  vi.stubGlobal("clearTimeout", (timer) => {
    owners.delete(timer);
    clear(timer);
  });
  onTestFinished(() => {
    vi.unstubAllGlobals();
    expect([total > 0, owners.size]).toEqual([true, 0]);
  });
  return async (work) => [await scope.run(work, work), [...owners.values()].filter((owner) => owner === work)];
}

/** Plays one plan on a server of its own, and returns how the run ended and which faults it met. */
async function play(protocol, { stream, maxRetries, faults }, timed) {
  const ahead = [...faults];
  const met = [];
  const inputs = [];
  const responses = [];
  const server = await strictServer((body) => {
    const next = ahead.shift();
    if (next) met.push(next.kind);
    const hasCalled = JSON.stringify(body).includes("Kyōto");
    return { ...STEPS[Number(hasCalled)], send: next && ((response, pieces) => inject(next, response, pieces)) };
  }, protocol.rules);
  server.server.on("request", (_, response) => responses.push(once(response, "close")));

  try {
    const options = { model: protocol.model, baseURL: server.baseURL };
    const tools = [simple("t", (input) => inputs.push(input), { input: { type: "object" } })];
    const agent = createAgent({ engine: protocol.make(options), tools, thinking: "low" });
    const session = await agent.session();
    const engine = protocol.make({ ...options, maxRetries, stallTimeoutMs: 400 });
    const [result, timers] = await timed(() => session.send("go", { engine, stream }).result);
    expect(timers).toEqual([]);
    // The server ends no stalled response, so this waits for the client to hang up.
    await Promise.all(responses);

    const ending = result.error?.code ?? result.status;
    expect(["done", "network", "timeout", "rate_limit", "provider"]).toContain(ending);
    expect(Object.values(result.usage).every(Number.isFinite)).toBe(true);
    // Junk can be a well-formed lie. No other fault may pass off a part of a reply as the whole.
    const wasLiedTo = met.some((kind) => kind.startsWith("junk"));
    if (!wasLiedTo) {
      expect(inputs).toEqual(inputs.length || ending === "done" ? [INPUT, INPUT] : []);
      if (ending === "done") expect(result.text).toBe("All done.");
    }

    ahead.length = 0;
    const reopened = await agent.session(session.id);
    const next = await (maxRetries && result.error ? reopened.resume() : reopened.send("again")).result;
    expect([next.error, next.status, next.text]).toEqual([undefined, "done", "All done."]);
    // A signature that junk has spoilt is refused once, and then left out.
    expect(server.refusals.filter((refusal) => !(wasLiedTo && /signature|encrypted/.test(refusal)))).toEqual([]);
    return [ending, ...met];
  } finally {
    await server.close();
  }
}

describe.each(PROTOCOLS)("$name", (protocol) => {
  test(`${RUNS_EACH} runs under faults end cleanly, and their sessions go on`, { timeout: 600_000 }, async () => {
    const unhandled = [];
    const onUnhandled = (reason) => unhandled.push(reason);
    process.on("unhandledRejection", onUnhandled);
    onTestFinished(() => process.off("unhandledRejection", onUnhandled));
    const timed = watchTimers();

    const plans = fc.sample(plan, { seed: SEED + PROTOCOLS.indexOf(protocol), numRuns: RUNS_EACH });
    const seen = new Set();
    const failures = [];
    const worker = async () => {
      for (let next = plans.pop(); next; next = plans.pop()) {
        const facts = await play(protocol, next, timed).catch((error) => {
          failures.push({ plan: JSON.stringify(next), error: error.message, actual: error.actual });
        });
        for (const fact of facts ?? []) seen.add(fact);
      }
    };
    await Promise.all(Array.from({ length: AT_ONCE }, worker));

    expect([failures, unhandled, {}.polluted]).toEqual([[], [], undefined]);
    expect(seen).toEqual(new Set([...FAULT_KINDS, "done", "network", "timeout", "rate_limit", "provider"]));
  });

  test.each([
    ["an event", 'data: {"text":"', "x"],
    ["an event of many lines", "", `data: ${"x".repeat(1017)}\n`],
    ["a whole reply", '{"text":"', "x"],
  ])("%s with no end is refused at the limit, and not tried again", async (_, start, filler) => {
    const megabyte = filler.repeat(2 ** 20 / filler.length);
    let closed;
    let sent = 0;
    const send = async (response) => {
      closed = once(response, "close");
      response.write(start);
      while (!response.destroyed && sent++ < 100) await new Promise((resolve) => response.write(megabyte, resolve));
    };
    const { session, requests } = await talk(protocol, [{ send }], {}, { maxRetries: 2 });
    const { error } = await session.send("go").result;
    await closed;
    expect([error.code, requests.length, sent < 100]).toEqual(["provider", 1, true]);
    expect(error.message).toMatch(/larger than the limit of 32000000 characters/);
    expect(await session.chat("again")).toBe("ok");
  });

  test("a reply that goes on in sound events is refused at the limit", async () => {
    const send = (response, events) => {
      const piece = events.find((event) => event.includes("MARK")).replace("MARK", "x".repeat(2 ** 20));
      response.end(events.map((event) => (event.includes("MARK") ? piece.repeat(31) : event)).join(""));
    };
    const { session } = await talk(protocol, [{ text: "MARK", send }]);
    expect((await session.send("go").result).error.message).toMatch(/larger than the limit of 32000000 characters/);
  });

  test("an event of 8 MB is read", async () => {
    const text = "x".repeat(8_000_000);
    const { session } = await talk(protocol, [{ text }]);
    expect((await session.chat("go")).length).toBe(text.length);
  });
});
