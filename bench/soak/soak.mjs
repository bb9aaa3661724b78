import { ledgerOf } from "./ledger.mjs";

const STALL_MS = 30_000;
/** Far more than a session that makes progress needs. */
const MOST_LIVES = 500;

function unlessStalled(work) {
  let timer;
  const stalled = new Promise((_, reject) => {
    timer = setTimeout(() => reject(new Error(`It neither finished nor crashed in ${STALL_MS} ms.`)), STALL_MS);
  });
  return Promise.race([work, stalled]).finally(() => clearTimeout(timer));
}

/**
 * Takes one session after another to its end on `host`, until there have been `crashes` crashes. It stops early after
 * a session with a fault, or under a `control` with the fault that is `sought`.
 */
export async function soak(host, { seed, crashes, control, sought }) {
  const totals = { crashes: 0, ranOn: 0, points: {}, sessions: 0, effects: 0, unknown: 0, entries: 0, faults: [] };
  const isSettled = () => totals.faults.some(({ kind }) => !sought || kind === sought);

  for (let number = 0; totals.crashes < crashes && !isSettled(); number++) {
    const id = `${seed}-${number}`;
    const ledger = ledgerOf(id, totals);
    try {
      for (let life = 0; !(sought && isSettled()); life++) {
        if (life === MOST_LIVES) throw new Error(`It is not finished after ${life} crashes.`);
        const job = { id, life, control, mayCrash: totals.crashes < crashes };
        const { point, runsOn, result } = await unlessStalled(host.live(job, ledger));
        if (result) {
          ledger.finished(result);
          break;
        }
        totals.crashes++;
        if (runsOn) totals.ranOn++;
        totals.points[point] = (totals.points[point] ?? 0) + 1;
      }
    } catch (error) {
      ledger.fault("unfinished", error.message);
      if (sought) break;
    }
  }
  return totals;
}
