import { round } from "../harness.mjs";
import { OURS, PEERS } from "./contestants.mjs";
import { historyOf } from "./history.mjs";
import { replyOf, SINGLE_BLOCKS } from "./replies.mjs";
import { loadedByChat } from "./size.mjs";
import { whileStreaming } from "./streaming.mjs";

const history = historyOf(2000);
const percent = (share) => `${Math.floor(100 * share)}%`;

async function streamingColumns(contestant, shape) {
  const run = await whileStreaming(contestant, { history, reply: replyOf(shape, 50_000), streamMs: 8000 });
  const seconds = `${round(run.seconds)} s`;
  return {
    "messages drawn": run.historyDrawn,
    "reply drawn": run.drawnShare === 1 ? seconds : `${percent(run.drawnShare)} when stopped at ${seconds}`,
    "frames/s": round(run.framesPerSecond),
    "longest frame ms": round(run.longestFrameMs),
    // A thread that is always busy cannot get busier, so its ratio can be near 1 however the work grows.
    "thread busy": percent(run.busyShare),
    ...(run.firstFifthMs && { "µs/delta, first fifth": round(1000 * run.firstFifthMs) }),
    ...(run.firstFifthMs && run.lastFifthMs && { "last / first": round(run.lastFifthMs / run.firstFifthMs) }),
  };
}

/** Ready-made chats: what each loads, and how it draws a 50 KB reply after 2,000 messages. */
export async function chat(peers) {
  const rows = {};
  for (const [name, contestant] of Object.entries({ ...OURS, ...(peers.length ? PEERS : {}) })) {
    const size = !contestant.showsEarlier && { "KB gzipped": round((await loadedByChat(contestant)).bytes / 1000) };
    rows[name] = { ...size, ...(await streamingColumns(contestant, "mixed")) };
  }
  for (const shape of SINGLE_BLOCKS) {
    rows[`<tab-agent>, one ${shape}`] = await streamingColumns(OURS["<tab-agent>"], shape);
  }
  return rows;
}
