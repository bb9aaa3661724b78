import type { ToolContext } from "../../core/tool.js";
import type { Decision, Question } from "../../core/values/question.js";
import { fill } from "../../core/values/text.js";
import type { PageLabels } from "../options.js";
import { withoutSecrets } from "../see/secrets.js";
import type { Action, Consequence } from "./action.js";

/** The id of the session in which the person said "always". A fork has another, and so asks again. */
const ALLOWED = "page/allowed";
/** What the latest question was about. Calls run one at a time, so there is only one. */
const SHOWN = "page/shown";

interface Shown {
  readonly callId: string;
  readonly identity: string;
  readonly question: Question;
  readonly grant?: string;
}

export class Denied extends Error {}

export const isAllowed = ({ session }: ToolContext, grant = ""): boolean =>
  session.getState(ALLOWED + grant) === session.id;

/** What this call has already shown to the person, if it paused to do so. */
export function shownBy({ session, callId }: ToolContext): Shown | undefined {
  const shown = session.getState<Shown>(SHOWN);
  return shown?.callId === callId ? shown : undefined;
}

/** Notes what is about to be shown, so that the answer can be held to it even after a page load. */
export async function show(context: ToolContext, identity: string, question: Question, grant?: string): Promise<Shown> {
  const shown = { callId: context.callId, identity, question, grant };
  await context.session.setState(SHOWN, shown);
  return shown;
}

/** Asks, or gives the answer that the person gave. Rejects with `Denied`. */
export async function getConsent(
  context: ToolContext,
  question: Question,
  ifDenied = "The user denied this call.",
): Promise<void> {
  const { ask, session } = context;
  const decision = await ask<Decision>(question);
  if (decision === "deny") throw new Denied(ifDenied);
  if (decision === "allow_always" && !question.options)
    await session.setState(ALLOWED + (shownBy(context)?.grant ?? ""), session.id);
}

export function questionOn(
  { title, fields, consequence }: Omit<Action, "run">,
  labels: PageLabels,
  key = "act",
): Question {
  const question = {
    kind: "approval",
    key,
    title: withoutSecrets(title),
    ...(fields && { details: { fields } }),
  } as const;
  if (!consequence) return question;
  const message = withoutSecrets(describe(consequence, labels));
  return { ...question, message, options: ["allow_once", "deny"] };
}

function describe(consequence: Consequence, labels: PageLabels): string {
  const {
    pageConfirm: confirm,
    pageFillInNote: secret,
    pageSubmits: submit,
    pageLeaves: leave,
    pageOpens: open,
  } = labels;
  return fill({ confirm, secret, submit, leave, open }[consequence.kind], consequence);
}

/** Where nothing may be asked, what cannot happen unasked does not happen. */
export function assertUnaskedIsFine(consequence: Consequence | undefined): void {
  if (consequence?.kind === "secret") {
    throw new Error("This field is for a password, a card or a one-time code. Ask the user to fill it in themselves.");
  }
  if (consequence?.kind === "leave" || consequence?.kind === "open") {
    const what = consequence.kind === "leave" ? "another site" : "a new window";
    throw new Error(`It leads to ${what}, ${consequence.url}, so it was not followed. The user can open it.`);
  }
}
