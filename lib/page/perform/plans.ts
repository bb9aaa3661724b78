// What each of the acting tools would do on the page as it is now.
import type { ToolContext, ToolResult } from "../../core/tool.js";
import { fill } from "../../core/values/text.js";
import * as act from "../act/act.js";
import { focusedElement, isUnderChat } from "../dom.js";
import type { Operator } from "../operator.js";
import { isSecret } from "../see/secrets.js";
import type { Sight } from "../see/sight.js";
import type { Action, Scene } from "./action.js";
import {
  confirmFor,
  consequenceOfClick,
  consequenceOfKey,
  consequenceOfStep,
  consequenceOfVisit,
} from "./consequence.js";
import { perform } from "./performer.js";

export type ActionName = keyof typeof PLANS;

export const run = (name: ActionName, input: never, context: ToolContext, operator: Operator): Promise<ToolResult> =>
  perform(operator, context, (scene) => PLANS[name](input, scene));

const PLANS = {
  async page_click({ ref }: { ref: string }, scene: Scene): Promise<Action> {
    const target = await reached(ref, scene);
    const consequence = consequenceOfClick(act.hitTarget(target));
    return on(target, scene.labels.pageClick, scene, { consequence, run: () => act.click(target, scene) });
  },

  async page_type({ ref, text }: { ref: string; text: string }, scene: Scene): Promise<Action> {
    const target = await reached(ref, scene);
    const field = act.fieldOf(target) ?? target;
    if (isSecret(field)) return handOver(field, scene);
    const run = (): Promise<string> => act.type(target, text, scene);
    return on(target, scene.labels.pageType, scene, { consequence: confirmFor(field), fields: { text }, run });
  },

  async page_select({ ref, values }: { ref: string; values: string[] }, scene: Scene): Promise<Action> {
    const target = await reached(ref, scene);
    if (isSecret(target)) return handOver(target, scene);
    const run = (): Promise<string> => act.select(target, values, scene);
    return on(target, scene.labels.pageSelect, scene, { fields: { values: values.join(", ") }, run });
  },

  async page_press({ key, ref }: { key: string; ref?: string }, scene: Scene): Promise<Action> {
    const target = ref ? await reached(ref, scene) : focusIn(scene);
    const field = act.fieldOf(target) ?? target;
    const name = act.keyOf(key);
    if (isSecret(field) && !/^(Enter|Tab|Escape)$/.test(name)) return handOver(field, scene);
    const consequence = consequenceOfKey(field, name) ?? consequenceOfKey(target, name);
    const label = fill(scene.labels.pagePress, { key });
    return on(target, label, scene, { consequence, run: () => act.press(target, key, scene) });
  },

  async page_hover({ ref }: { ref: string }, scene: Scene): Promise<Action> {
    const target = await reached(ref, scene);
    return on(target, scene.labels.pageHover, scene, { run: () => act.hover(target, scene) });
  },

  async page_scroll({ direction, ref }: { direction?: act.Direction; ref?: string }, scene: Scene): Promise<Action> {
    const target = ref ? scene.find(ref) : undefined;
    const { pageScroll, pageWhole } = scene.labels;
    const run = (): Promise<string> => act.scroll(target, direction ?? (target ? undefined : "down"), scene);
    if (target) return on(target, pageScroll, scene, { run, shows: "screen" });
    return { title: fill(pageScroll, { target: pageWhole }), fields: {}, run, shows: "screen" };
  },

  async page_goto({ url: address }: { url: string }, { labels }: Scene): Promise<Action> {
    if (address === "back") return move(labels.pageBack, () => history.back(), consequenceOfStep(-1));
    if (address === "forward") return move(labels.pageForward, () => history.forward(), consequenceOfStep(1));
    if (address === "reload") return move(labels.pageReload, loadAgain);
    const url = URL.canParse(address, document.baseURI) ? new URL(address, document.baseURI).href : "";
    if (!/^https?:/.test(url)) throw new Error('Give an http(s) address, a path, "back", "forward" or "reload".');
    return move(fill(labels.pageGoto, { url }), () => location.assign(url), consequenceOfVisit(url));
  },
};

async function reached(ref: string, scene: Scene): Promise<Element> {
  const target = scene.find(ref);
  await act.reach(target, scene);
  // The agent can reach what lies under the chat, but the person must see it too.
  if (isUnderChat(target)) target.scrollIntoView({ block: "start", behavior: "instant" });
  return target;
}

function on(target: Element, label: string, { describe }: Scene, rest: Pick<Action, "run"> & Partial<Action>): Action {
  const subject = describe(target);
  return {
    title: fill(label, { target: subject }),
    subject,
    target,
    consequence: confirmFor(target),
    fields: {},
    ...rest,
  };
}

function handOver(field: Element, scene: Scene): Action {
  const run = async (): Promise<string> => {
    const state = (field as HTMLInputElement).value ? "and it now has a value" : "but it is empty";
    return `Nothing was typed. The user was asked to fill in ${scene.describe(field)}, ${state}.`;
  };
  return on(field, scene.labels.pageFillIn, scene, { consequence: { kind: "secret" }, run });
}

/** The focus is often in the chat, and a key is never meant for that. */
function focusIn({ isOffLimits }: Sight): Element {
  const focused = focusedElement();
  if (focused && focused !== document.body && !isOffLimits(focused)) return focused;
  if (isOffLimits(document.body)) throw new Error("Nothing that you can see has the focus. Give a ref.");
  return document.body;
}

function move(title: string, go: () => void, consequence?: Action["consequence"]): Action {
  const run = async (): Promise<string> => {
    go();
    return "Done.";
  };
  return { title, consequence, fields: {}, run };
}

/** A plain `reload()` would post again the form that led to this page. */
function loadAgain(): void {
  history.replaceState(history.state, ""); // This makes it a GET, except in Safari.
  if (location.hash) location.reload();
  else location.replace(location.href);
}
