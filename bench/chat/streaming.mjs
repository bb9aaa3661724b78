import { setTimeout as sleep } from "node:timers/promises";
import { countHistory, watch } from "./probe.page.mjs";
import { visit } from "./visit.mjs";

const LIMIT_MS = 25_000;
const LOOK_EVERY_MS = 100;
/** Lets the work of opening the chat end before the clock starts, and that of ending the reply before it stops. */
const SETTLE_MS = 1000;

/** The main thread's CPU time when `deltas` had been drawn, between the two looks on either side. */
function cpuAt(looks, deltas) {
  const index = looks.findIndex((look) => look.deltas >= deltas);
  const [before, after] = [looks[index - 1], looks[index]];
  return before.cpuMs + ((after.cpuMs - before.cpuMs) * (deltas - before.deltas)) / (after.deltas - before.deltas);
}

/** CPU per delta between two counts of deltas, or nothing if the chat drew that part in a leap or never finished it. */
function costBetween(looks, from, to) {
  const steps = new Set(looks.map(({ deltas }) => deltas).filter((deltas) => deltas > from && deltas < to));
  if (steps.size < 2 || looks.at(-1).deltas < to) return undefined;
  return (cpuAt(looks, to) - (from ? cpuAt(looks, from) : looks[0].cpuMs)) / (to - from);
}

/** The longest frame may come after `end`, when the chat stores the reply and draws it for the last time. */
function framesOf(times, start, end) {
  const gaps = times.slice(1).flatMap((time, index) => (time > start ? [time - times[index]] : []));
  const count = times.filter((time) => time > start && time <= end).length;
  return { framesPerSecond: (1000 * count) / (end - start), longestFrameMs: Math.max(...gaps) };
}

/** Fails a run that had less to do than the others, or that paid for something other than drawing. */
function checkRequests({ promptLengths, loaded }, history) {
  if (promptLengths.length !== 1) throw new Error(`The chat made ${promptLengths.length} requests.`);
  if (promptLengths[0] <= history.length) throw new Error(`The prompt had only ${promptLengths[0]} messages.`);
  if ([...loaded].some((path) => path.includes("cl100k"))) throw new Error("The tokenizer's table was loaded.");
}

/** Frames and CPU while the script's reply streams. `drawnShare` is below 1 if the chat ran into the time limit. */
export function whileStreaming(contestant, script) {
  const { deltasAtMark } = script.reply;
  const total = deltasAtMark.at(-1);
  return visit(contestant, script, async ({ page, log, seen, send, checkReply }) => {
    const cdp = await page.context().newCDPSession(page);
    await cdp.send("Performance.enable");
    const frameTimes = [];
    async function look() {
      const { result } = await cdp.send("Runtime.evaluate", { expression: "look()", returnByValue: true });
      const { metrics } = await cdp.send("Performance.getMetrics");
      frameTimes.push(...result.value.frames);
      const cpuMs = metrics.find(({ name }) => name === "ThreadTime").value * 1000;
      return { at: Date.now(), cpuMs, deltas: deltasAtMark[result.value.mark] ?? 0 };
    }

    await sleep(SETTLE_MS);
    const historyDrawn = await log.evaluate(countHistory);
    await log.evaluate(watch);
    await send();
    const sentAt = Date.now();
    while (!seen.firstDeltaAt) {
      if (Date.now() - sentAt > LIMIT_MS) throw new Error("The chat made no request.");
      await sleep(1);
    }

    const start = seen.firstDeltaAt;
    const looks = [{ ...(await look()), deltas: 0 }];
    const limit = sleep(LIMIT_MS, undefined, { ref: false }); // A blocked page answers no look.
    while (looks.at(-1).deltas < total) {
      const next = await Promise.race([sleep(LOOK_EVERY_MS).then(look), limit]);
      if (!next) break;
      looks.push(next);
    }
    const last = looks.at(-1);
    const end = last.deltas === total ? last.at : Date.now();
    if (last.deltas === total) {
      await sleep(SETTLE_MS);
      await look();
      await checkReply();
    } else frameTimes.push(end); // The frame that it was stopped in counts too.
    checkRequests(seen, script.history);

    return {
      historyDrawn,
      drawnShare: last.deltas / total,
      seconds: (end - start) / 1000,
      busyShare: looks.length < 2 ? 1 : (last.cpuMs - looks[0].cpuMs) / (last.at - looks[0].at),
      ...framesOf(frameTimes, start, end),
      firstFifthMs: costBetween(looks, 0, total / 5),
      lastFifthMs: costBetween(looks, total - total / 5, total),
    };
  });
}
