// The two places in which a session lives and dies. `host.live(job, ledger)` resolves to `{ point }` after a crash, and
// to `{ result }` once the session has finished.
import { memoryStore } from "../../dist/core/index.js";
import { bundle, launch, ORIGIN, serve } from "../page.mjs";
import { between, seeded } from "../prose.mjs";
import { live } from "./life.mjs";

/** A crash in Node: the agent stops dead, and only the stored JSON passes to the next one. */
export function simulated() {
  let disk;
  return {
    live(job, ledger) {
      if (!job.life) disk = memoryStore();
      const { append, read } = disk;
      const copy = (value) => JSON.parse(JSON.stringify(value));
      const store = {
        ...memoryStore(), // For locks that end with this life.
        append: (...write) => append(...copy(write)),
        read: (...range) => read(...range).then(copy),
      };
      return new Promise((resolve, reject) => {
        const outside = { ...ledger, crash: (point) => resolve({ point }) };
        live(job, store, outside).then((result) => resolve({ result }), reject);
      });
    },
    close() {},
  };
}

const PAGE = `
  import { indexedDbStore } from "../dist/stores/indexeddb.js";
  import { live } from "./soak/life.mjs";
  const outside = new Proxy({}, { get: (_, name) => (...args) => tell(name, args) });
  window.live = (job) => live(job, indexedDbStore(), outside);`;

/** The share of tabs that work on until the crash reaches them, so that it can fall inside a transaction. */
const RUNS_ON = 0.25;

/** A crash in Chromium: the tab's process is killed, and a new tab opens the same profile on disk. */
export async function tabs() {
  const files = await bundle(PAGE, { splitting: false });
  const context = await launch();
  await serve(context, files, '<script type="module" src="/stdin.js"></script>');
  const listeners = new WeakMap();
  await context.exposeBinding("tell", ({ page }, name, args) => listeners.get(page)[name](...args));

  return {
    async live(job, ledger) {
      const random = seeded(`${job.id}/${job.life}/tab`);
      const runsOn = random() < RUNS_ON;
      const page = await context.newPage();
      try {
        const cdp = await context.newCDPSession(page);
        await page.goto(ORIGIN);
        return await new Promise((resolve, reject) => {
          let point;
          const crash = (name) => {
            point = name;
            // The command never gets its answer.
            setTimeout(() => cdp.send("Page.crash").catch(() => {}), runsOn ? between(random, 0, 20) : 0);
          };
          listeners.set(page, { ...ledger, crash });
          page.on("crash", () =>
            point ? resolve({ point, runsOn }) : reject(new Error("The tab crashed by itself.")),
          );
          page
            .evaluate((job) => window.live(job), { ...job, runsOn })
            .then(
              // A crash that comes after the session's end is not counted.
              (result) => resolve({ result }),
              (error) => (point && /crash/i.test(error.message) ? undefined : reject(error)),
            );
        });
      } finally {
        await page.close();
      }
    },
    close: () => context.close(),
  };
}
