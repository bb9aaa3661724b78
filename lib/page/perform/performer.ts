import { MAY_HAVE_RUN } from "../../core/calls/results.js";
import type { ToolContext, ToolResult } from "../../core/tool.js";
import { messageOf } from "../../core/values/errors.js";
import type { Operator } from "../operator.js";
import type { Settings } from "../options.js";
import { untilPersonRests } from "../person/activity.js";
import { highlight, linger } from "../person/highlight.js";
import { showStop } from "../person/stop.js";
import { withoutSecrets } from "../see/secrets.js";
import type { Action, Consequence, Scene } from "./action.js";
import { carryOut } from "./carry-out.js";
import { assertUnaskedIsFine, Denied, getConsent, isAllowed, questionOn, show, shownBy } from "./consent.js";
import { hasArrivedBy } from "./departure.js";
import type { Held } from "./hold-back.js";
import { type Report, toResult } from "./report.js";
import type { Viewer } from "./viewer.js";

/** Works out what a call would do. It is asked again just before the action, since the page may have changed. */
type Planner = (scene: Scene) => Promise<Action>;

interface Call extends Settings {
  readonly context: ToolContext;
  readonly viewer: Viewer;
}

/** Logged before the action. A call that has one never acts again. */
type Checkpoint = { readonly title: string; readonly subject: string; readonly isHolding?: boolean };

const checkpointOf = ({ title, subject = title }: Action): Checkpoint => ({
  title: withoutSecrets(title),
  subject: withoutSecrets(subject),
});

/** By call id, what a call's action began and has not been allowed yet. */
const holding = new Map<string, { readonly action: Action; readonly said?: string; readonly held: readonly Held[] }>();

export async function perform(operator: Operator, context: ToolContext, plan: Planner): Promise<ToolResult> {
  const { session, signal, checkpoint } = context;
  const viewer = await operator.viewerOf(session);
  const call = { ...operator.settings, context, viewer };
  showStop(session);
  return viewer.use(session, signal, async () => {
    try {
      return toResult(await (checkpoint ? goOn(call, checkpoint as Checkpoint) : begin(call, plan)));
    } catch (error) {
      signal.throwIfAborted();
      if (error instanceof Denied) return { content: withoutSecrets(error.message), error: "denied" };
      // With the page as it is, the model needs no further step to find its way.
      return toResult({ said: `Error: ${messageOf(error)}`, seen: viewer.read(), error: "failed" });
    }
  });
}

async function begin(call: Call, plan: Planner): Promise<Report> {
  const { needsApproval, labels, context, viewer } = call;
  const scene = { ...viewer.sight, labels, signal: context.signal };
  const identityOf = ({ target, title, consequence }: Action): string =>
    withoutSecrets(JSON.stringify([target && scene.refOf(target), title, consequence]));

  let shown = shownBy(context);
  if (!shown) {
    await untilPersonRests(context, labels);
    const proposed = await plan(scene);
    highlight(proposed.target);
    if (!needsApproval) assertUnaskedIsFine(proposed.consequence);
    else if (proposed.consequence || !isAllowed(context, proposed.grant)) {
      const identity = identityOf(proposed);
      await viewer.saveRefs(context.session);
      shown = await show(context, identity, questionOn(proposed, labels), proposed.grant);
    }
  }
  if (shown) await getConsent(context, shown.question);
  else await linger(context.signal);
  await untilPersonRests(context, labels);

  // From here to the action, only the checkpoint's write takes time.
  const action = await plan(scene);
  const hasChanged = shown ? identityOf(action) !== shown.identity : needsApproval && action.consequence;
  if (hasChanged) throw new Error("Nothing was done, since the page changed after this call was made.");
  if (!needsApproval) assertUnaskedIsFine(action.consequence);
  highlight(action.target);
  await context.saveCheckpoint(checkpointOf(action));
  return act(call, action);
}

/** `waiting` is what an earlier part of this call began, and has yet to be asked about. */
async function act(call: Call, action: Action, waiting: readonly Held[] = []): Promise<Report> {
  const { needsApproval, context, viewer } = call;
  const isHeld = (consequence: Consequence): boolean =>
    needsApproval ? !covers(action.consequence, consequence) : consequence.kind !== "submit";
  const { report, held: begun } = await carryOut(action, context, viewer, isHeld);
  const held = [...waiting, ...begun];
  if (!held.length) return report;
  if (!needsApproval) assertUnaskedIsFine(held[0]?.consequence);

  const checkpoint = { ...checkpointOf(action), isHolding: true };
  holding.set(context.callId, { action, said: report.said, held });
  await viewer.saveRefs(context.session);
  await context.saveCheckpoint(checkpoint);
  return goOn(call, checkpoint);
}

/** An approval covers only the destination that it showed. A form adds its fields to that address. */
function covers(approved: Consequence | undefined, begun: Consequence): boolean {
  if (approved?.kind === "confirm") return begun.kind === "submit";
  const placeOf = (one?: Consequence): string | undefined =>
    one && "url" in one ? one.url.split(/[?#]/)[0] : undefined;
  return approved?.kind === begun.kind && placeOf(approved) === placeOf(begun);
}

/** The call has acted. It is here again after a page load, a crash, or a question about what its action began. */
async function goOn(call: Call, { title, subject, isHolding }: Checkpoint): Promise<Report> {
  const { labels, context, viewer } = call;
  if (!isHolding) {
    const seen = viewer.read();
    if (hasArrivedBy(context.callId)) return { said: `Done: ${title}. A new page loaded.`, seen, subject };
    const said = `The page was reloaded or closed during this action: ${title}. ${MAY_HAVE_RUN}`;
    return { said, seen, subject, error: "outcome_unknown" };
  }

  const { action, said = "", held: [first, ...others] = [] } = holding.get(context.callId) ?? {};
  if (!action || !first) throw new Error(`Done: ${title}. What that began waited for approval, and a reload ended it.`);
  const { consequence, release, key } = first;
  const question = questionOn({ ...action, consequence }, labels, key);
  await getConsent(context, question, `${said} But the user denied what that began (${consequence.kind}).`);
  holding.delete(context.callId);
  await context.saveCheckpoint({ title, subject });
  const run = async (): Promise<string> => {
    release();
    return said;
  };
  return act(call, { ...action, consequence, run }, others);
}
