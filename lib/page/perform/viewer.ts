import type { Session } from "../../core/session.js";
import { abortable } from "../../runtime/tasks.js";
import { sleep } from "../../runtime/time.js";
import { watchActivity } from "../act/settle.js";
import type { Settings } from "../options.js";
import { createSight, type Query, type Sight } from "../see/sight.js";
import type { Report } from "./report.js";

/** The highest ref that the session's model has seen. Later pages count on from it, so an old ref never finds anything. */
const LAST_REF = "page/ref";
/** A page whose images or adverts never finish is read without them. */
const LOAD_MS = 3000;

/** One session's sight of this page. */
export class Viewer {
  readonly sight: Sight;
  #lastRef = 0;
  #hasLoaded = false;
  readonly #maxLength: () => number;

  constructor(root: Settings["root"], maxLength: () => number) {
    this.#maxLength = maxLength;
    this.sight = createSight({ root, nextNumber: () => ++this.#lastRef });
  }

  /** Does `work` once the page has loaded, and notes the refs that it gave out. */
  async use<T>(session: Session, signal: AbortSignal, work: () => Promise<T>): Promise<T> {
    this.#lastRef = Math.max(this.#lastRef, session.getState<number>(LAST_REF) ?? 0);
    if (!this.#hasLoaded) await untilLoaded(signal);
    this.#hasLoaded = true;
    const result = await work();
    await this.saveRefs(session);
    return result;
  }

  async saveRefs(session: Session): Promise<void> {
    if (this.#lastRef > (session.getState<number>(LAST_REF) ?? 0)) await session.setState(LAST_REF, this.#lastRef);
  }

  read(query: Query = {}): Report["seen"] {
    const isWhole = !query.ref && !query.search && (query.part ?? 1) === 1;
    return { text: this.sight.read(query, this.#maxLength()), isWhole };
  }

  watch(): () => NonNullable<Report["seen"]> {
    const changes = this.sight.watch();
    return () => changes(this.#maxLength());
  }
}

async function untilLoaded(signal: AbortSignal): Promise<void> {
  const activity = watchActivity();
  try {
    const loaded = new Promise((resolve) => addEventListener("load", resolve, { once: true }));
    if (document.readyState !== "complete") await abortable(Promise.race([loaded, sleep(LOAD_MS)]), signal);
    await activity.settled(signal);
  } finally {
    activity.stop();
  }
}
