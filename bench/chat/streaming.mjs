import { setTimeout as sleep } from "node:timers/promises";
import { countHistory, watch } from "./probe.page.mjs";
import { visit } from "./visit.mjs";

const LIMIT_MS = 25_000;
const SAMPLE_EVERY_MS = 100;
/** Lets the work of opening the chat end before the clock starts, and that of ending the reply before it stops. */
const SETTLE_MS = 1000;

/** The field `y` where the rising field `x` first reaches `value`, on a line between the points on either side. */
function interpolate(points, x, value, y) {
  const index = points.findIndex((point) => point[x] >= value);
  if (index <= 0) return points.at(index)[y];
  const [before, after] = [points[index - 1], points[index]];
  return before[y] + ((after[y] - before[y]) * (value - before[x])) / (after[x] - before[x]);
}

/** CPU per delta between two counts of deltas, or nothing if the chat drew that part in a leap or never finished it. */
function costBetween(progress, cpuAt, from, to) {
  const steps = new Set(progress.map(({ deltas }) => deltas).filter((deltas) => deltas > from && deltas < to));
  if (steps.size < 2 || progress.at(-1).deltas < to) return undefined;
  const [before, after] = [from, to].map((deltas) => cpuAt(interpolate(progress, "deltas", deltas, "at")));
  return (after - before) / (to - from);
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
    const frameTimes = [];
    const looks = [];
    const cdp = await page.context().newCDPSession(page);
    await cdp.send("Performance.enable");
    await cdp.send("Runtime.enable");
    await cdp.send("Runtime.addBinding", { name: "report" });
    cdp.on("Runtime.bindingCalled", ({ name, payload }) => {
      if (name !== "report") return;
      const { at, frames, mark } = JSON.parse(payload);
      frameTimes.push(...frames);
      if (mark >= 0) looks.push({ at, deltas: deltasAtMark[mark] });
    });

    const cpu = [];
    async function sampleCpu() {
      const { metrics } = await cdp.send("Performance.getMetrics"); // Chromium interrupts a script to answer this.
      cpu.push({ at: Date.now(), ms: metrics.find(({ name }) => name === "ThreadTime").value * 1000 });
    }
    const cpuAt = (time) => interpolate(cpu, "at", time, "ms");

    await sleep(SETTLE_MS);
    const historyDrawn = await log.evaluate(countHistory);
    await log.evaluate(watch);
    await send();
    const sentAt = Date.now();
    const findFinish = () => looks.find(({ deltas }) => deltas === total);
    while (!findFinish() && Date.now() - (seen.firstDeltaAt ?? sentAt) < LIMIT_MS) {
      await Promise.all([sampleCpu(), sleep(SAMPLE_EVERY_MS)]);
    }
    const finish = findFinish();
    const [start, end] = [seen.firstDeltaAt, finish?.at ?? Date.now()];
    await sampleCpu();

    // The checks come after the frames are counted, since they take a long one themselves.
    if (finish) await sleep(SETTLE_MS);
    const frames = framesOf([...frameTimes, ...(finish ? [] : [end])], start, end);
    checkRequests(seen, script.history);
    if (finish) await checkReply();

    const progress = [{ at: start, deltas: 0 }, ...looks.filter(({ at }) => at <= end)];
    return {
      historyDrawn,
      drawnShare: progress.at(-1).deltas / total,
      seconds: (end - start) / 1000,
      busyShare: (cpuAt(end) - cpuAt(start)) / (end - start),
      ...frames,
      firstFifthMs: costBetween(progress, cpuAt, 0, total / 5),
      lastFifthMs: costBetween(progress, cpuAt, total - total / 5, total),
    };
  });
}
