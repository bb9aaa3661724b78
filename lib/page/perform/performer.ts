import { MAY_HAVE_RUN } from "../../core/calls/results.js";
import type { Session } from "../../core/session.js";
import type { ToolContext, ToolResult } from "../../core/tool.js";
import { messageOf } from "../../core/values/errors.js";
import type { Acting } from "../act/act.js";
import type { Settings } from "../options.js";
import { untilPersonRests } from "../person/activity.js";
import { highlight, linger } from "../person/highlight.js";
import { showStop } from "../person/stop.js";
import { withoutSecrets } from "../see/secrets.js";
import type { Query, Sight } from "../see/sight.js";
import type { Action, Consequence } from "./action.js";
import { carryOut } from "./carry-out.js";
import { assertUnaskedIsFine, Denied, getConsent, isAllowed, questionOn, show, shownBy } from "./consent.js";
import { hasArrivedBy } from "./departure.js";
import type { Held } from "./hold-back.js";
import { type Report, toResult } from "./report.js";
import { Viewer } from "./viewer.js";

/** Works out what a call would do. It is asked again just before the action, since the page may have changed. */
export type Planner = (sight: Sight, acting: Acting) => Promise<Action>;

/** Logged before the action. A call that has one never acts again. */
type Checkpoint = { readonly title: string; readonly isHolding?: boolean };

const CHANGED = "Nothing was done, since the page changed after this call was made.";

export class Performer {
  readonly #settings: Settings;
  /** By session id. */
  readonly #viewers = new Map<string, Viewer>();
  /** What a call's action began and has not been allowed yet, by call id. */
  readonly #held = new Map<string, { readonly action: Action; readonly held: readonly Held[] }>();

  constructor(settings: Settings) {
    this.#settings = settings;
  }

  viewerOf({ id }: Session): Viewer {
    const viewer = this.#viewers.get(id) ?? new Viewer(this.#settings);
    this.#viewers.set(id, viewer);
    return viewer;
  }

  read(query: Query, { session, signal }: ToolContext): Promise<ToolResult> {
    const viewer = this.viewerOf(session);
    const subject = query.search ?? location.pathname;
    return viewer.use(session, signal, async () => toResult({ seen: viewer.read(query), subject }));
  }

  perform(context: ToolContext, plan: Planner): Promise<ToolResult> {
    const { session, signal, checkpoint } = context;
    const viewer = this.viewerOf(session);
    showStop(session);
    return viewer.use(session, signal, async () => {
      try {
        return toResult(
          await (checkpoint ? this.#goOn(context, checkpoint as Checkpoint) : this.#begin(context, plan)),
        );
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof Denied) return { content: error.message, error: "denied" };
        // With the page as it is, the model needs no further step to find its way.
        return toResult({ said: `Error: ${messageOf(error)}`, seen: viewer.read(), error: "failed" });
      }
    });
  }

  async #begin(context: ToolContext, plan: Planner): Promise<Report> {
    const { needsApproval, labels } = this.#settings;
    const { session, signal } = context;
    const viewer = this.viewerOf(session);
    const { sight } = viewer;
    const acting = { signal, describe: sight.describe, isOffLimits: sight.isOffLimits };
    const identityOf = ({ target, title, consequence }: Action): string =>
      JSON.stringify([
        target && sight.refOf(target),
        withoutSecrets(title),
        consequence?.kind,
        destinationOf(consequence),
      ]);

    let shown = shownBy(context);
    if (!shown) {
      await untilPersonRests(context, labels);
      const proposed = await plan(sight, acting);
      highlight(proposed.target);
      if (!needsApproval) assertUnaskedIsFine(proposed.consequence);
      else if (proposed.consequence || !isAllowed(context, proposed.grant)) {
        const identity = identityOf(proposed);
        await viewer.saveRefs(session);
        shown = await show(context, identity, questionOn(proposed, labels), proposed.grant);
      }
    }
    if (shown) await getConsent(context, shown.question);
    else await linger(signal);
    await untilPersonRests(context, labels);

    // From here to the action, only the checkpoint's write takes time.
    const action = await plan(sight, acting);
    if (shown ? identityOf(action) !== shown.identity : needsApproval && action.consequence) throw new Error(CHANGED);
    if (!needsApproval) assertUnaskedIsFine(action.consequence);
    highlight(action.target);
    await context.saveCheckpoint({ title: withoutSecrets(action.title) } satisfies Checkpoint);
    return this.#carryOut(context, action);
  }

  async #carryOut(context: ToolContext, action: Action): Promise<Report> {
    const { needsApproval } = this.#settings;
    const approved = needsApproval ? action.consequence?.kind : undefined;
    const isHeld = ({ kind }: Consequence): boolean =>
      needsApproval
        ? !approved || approved === "secret" || (approved === "confirm" && kind !== "submit")
        : kind !== "submit";
    const { report, held } = await carryOut(action, context, this.viewerOf(context.session), isHeld);
    const [first] = held;
    if (!first) return report;
    if (!needsApproval) assertUnaskedIsFine(first.consequence);

    const checkpoint = { title: withoutSecrets(action.title), isHolding: true };
    this.#held.set(context.callId, { action, held });
    await this.viewerOf(context.session).saveRefs(context.session);
    await context.saveCheckpoint(checkpoint);
    return this.#goOn(context, checkpoint);
  }

  /** The call has acted. It is here again after a page load, a crash, or a question about what its action began. */
  async #goOn(context: ToolContext, { title, isHolding }: Checkpoint): Promise<Report> {
    const viewer = this.viewerOf(context.session);
    if (!isHolding) {
      const seen = viewer.read();
      if (hasArrivedBy(context.callId)) return { said: `Done: ${title}. A new page loaded.`, seen, subject: title };
      const said = `The page was reloaded or closed during this action: ${title}. ${MAY_HAVE_RUN}`;
      return { said, seen, subject: title, error: "outcome_unknown" };
    }

    const { action, held: [first] = [] } = this.#held.get(context.callId) ?? {};
    if (!action || !first)
      throw new Error(`Done: ${title}. What that began waited for approval, and a reload ended it.`);
    const { consequence, release } = first;
    const question = questionOn({ ...action, consequence }, this.#settings.labels, "release");
    await getConsent(context, question, `Done: ${title}. But the user denied what that began (${consequence.kind}).`);
    this.#held.delete(context.callId);
    await context.saveCheckpoint({ title });
    const run = async (): Promise<string> => {
      release();
      return `Done: ${title}.`;
    };
    return this.#carryOut(context, { ...action, consequence, run });
  }
}

const destinationOf = (consequence?: Consequence): string | undefined =>
  consequence && "url" in consequence ? withoutSecrets(consequence.url) : undefined;
