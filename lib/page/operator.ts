import type { Session } from "../core/session.js";
import { lazy } from "../core/values/lazy.js";
import type { Settings } from "./options.js";
import type { Viewer } from "./perform/viewer.js";

/** Every page of a site makes the plugin, and on most of them the agent never looks. */
const loadViewer = lazy(() => import("./perform/viewer.js"));

const USUAL_LENGTH = 12_000;

/** What the calls of one plugin share on this page. */
export class Operator {
  readonly settings: Settings;
  /** Both by session id. */
  readonly #viewers = new Map<string, Viewer>();
  readonly #budgets = new Map<string, number>();

  constructor(settings: Settings) {
    this.settings = settings;
  }

  /** With a character for each token of the budget, a snapshot takes about a third of the prompt at most. */
  fitTo({ id }: Session, tokenBudget: number): void {
    this.#budgets.set(id, tokenBudget);
  }

  async viewerOf({ id }: Session): Promise<Viewer> {
    const { Viewer } = await loadViewer();
    const maxLength = (): number =>
      this.settings.maxLength ?? Math.min(USUAL_LENGTH, this.#budgets.get(id) ?? USUAL_LENGTH);
    const viewer = this.#viewers.get(id) ?? new Viewer(this.settings.root, maxLength);
    this.#viewers.set(id, viewer);
    return viewer;
  }
}
