import { type Tool, tool } from "../core/tool.js";
import { fill } from "../core/values/text.js";
import * as act from "./act/act.js";
import { focusedElement } from "./dom.js";
import type { Settings } from "./options.js";
import { ACTION, type Action } from "./perform/action.js";
import {
  confirmFor,
  consequenceOfClick,
  consequenceOfKey,
  consequenceOfStep,
  consequenceOfVisit,
} from "./perform/consequence.js";
import type { Performer } from "./perform/performer.js";
import { isSecret } from "./see/secrets.js";
import type { Sight } from "./see/sight.js";

const ref = { type: "string", description: "From the outline, such as e12" } as const;
const takes = <const Properties, const Required extends (keyof Properties)[] = []>(
  properties: Properties,
  ...required: Required
): { type: "object"; properties: Properties; required: Required } => ({ type: "object", properties, required });

export function pageTools(performer: Performer, { labels }: Settings): Tool[] {
  /** An action on an element. */
  const on = (sight: Sight, target: Element, label: string, rest: Pick<Action, "run"> & Partial<Action>): Action => ({
    title: fill(label, { target: sight.describe(target) }),
    target,
    consequence: confirmFor(target),
    fields: {},
    ...rest,
  });

  return [
    tool({
      name: "page_read",
      description: "Gives an outline of the page: roles, names, states and values. A large page comes in parts.",
      input: takes({
        search: { type: "string", description: "Shows only what has this text, from the whole page" },
        ref: { type: "string", description: "Shows only this region" },
        part: { type: "integer", minimum: 1, description: "Part 1 is what is on the screen" },
      }),
      idempotent: true,
      run: (query, context) => performer.read(query, context),
    }),

    tool({
      ...ACTION,
      name: "page_click",
      description: "Clicks an element",
      input: takes({ ref }, "ref"),
      run: (input, context) =>
        performer.perform(context, async (sight, acting) => {
          const target = sight.find(input.ref);
          await act.reach(target, acting);
          const consequence = consequenceOfClick(act.hitTarget(target));
          return on(sight, target, labels.pageClick, { consequence, run: () => act.click(target, acting) });
        }),
    }),

    tool({
      ...ACTION,
      name: "page_type",
      description: "Replaces the text of a field or an editor. It also sets a date (2027-01-31), a time or a slider.",
      input: takes({ ref, text: { type: "string" } }, "ref", "text"),
      run: ({ text, ...input }, context) =>
        performer.perform(context, async (sight, acting) => {
          const target = sight.find(input.ref);
          const field = act.fieldOf(target) ?? target;
          await act.reach(target, acting);
          if (isSecret(field)) return handOver(sight, field);
          const run = (): Promise<string> => act.type(target, text, acting);
          return on(sight, target, labels.pageType, { consequence: confirmFor(field), fields: { text }, run });
        }),
    }),

    tool({
      ...ACTION,
      name: "page_select",
      description: "Chooses options in a select or a combobox, by their names. It opens the list itself.",
      input: takes({ ref, values: { type: "array", items: { type: "string" }, minItems: 1 } }, "ref", "values"),
      run: ({ values, ...input }, context) =>
        performer.perform(context, async (sight, acting) => {
          const target = sight.find(input.ref);
          await act.reach(target, acting);
          if (isSecret(target)) return handOver(sight, target);
          const run = (): Promise<string> => act.select(target, values, acting);
          return on(sight, target, labels.pageSelect, { fields: { values: values.join(", ") }, run });
        }),
    }),

    tool({
      ...ACTION,
      name: "page_press",
      description: "Presses a key, such as Enter, Escape, ArrowDown or Shift+Tab, on an element or where the focus is",
      input: takes({ key: { type: "string" }, ref }, "key"),
      run: ({ key, ...input }, context) =>
        performer.perform(context, async (sight, acting) => {
          const target = input.ref ? sight.find(input.ref) : focusIn(sight);
          const field = act.fieldOf(target) ?? target;
          const name = act.keyOf(key);
          if (isSecret(field) && !/^(Enter|Tab|Escape)$/.test(name)) return handOver(sight, field);
          const consequence = consequenceOfKey(field, name);
          const run = (): Promise<string> => act.press(target, key, acting);
          return on(sight, target, fill(labels.pagePress, { key }), { consequence, run });
        }),
    }),

    tool({
      ...ACTION,
      name: "page_hover",
      description: "Moves the pointer over an element, as for a menu or a tooltip",
      input: takes({ ref }, "ref"),
      run: (input, context) =>
        performer.perform(context, async (sight, acting) => {
          const target = sight.find(input.ref);
          return on(sight, target, labels.pageHover, { run: () => act.hover(target, acting) });
        }),
    }),

    tool({
      ...ACTION,
      name: "page_scroll",
      description:
        "Scrolls the page, or the list that an element is or is in, so that more loads. With a ref and no direction it brings that element into view.",
      input: takes({ direction: { enum: ["down", "up", "left", "right", "top", "bottom"] }, ref }),
      run: ({ direction, ...input }, context) =>
        performer.perform(context, async (sight, acting) => {
          const target = input.ref ? sight.find(input.ref) : undefined;
          const run = (): Promise<string> => act.scroll(target, direction ?? (target ? undefined : "down"), acting);
          if (target) return on(sight, target, labels.pageScroll, { run, shows: "screen" });
          return { title: fill(labels.pageScroll, { target: labels.pageWhole }), fields: {}, run, shows: "screen" };
        }),
    }),

    tool({
      ...ACTION,
      name: "page_goto",
      description: 'Opens an address, or with "back", "forward" or "reload" moves as the browser\'s buttons do',
      input: takes({ url: { type: "string" } }, "url"),
      run: ({ url }, context) => performer.perform(context, async () => visit(url)),
    }),
  ];

  function handOver(sight: Sight, field: Element): Action {
    const name = sight.describe(field);
    const run = async (): Promise<string> =>
      `Nothing was typed. The user was asked to fill in ${name}, ${(field as HTMLInputElement).value ? "and it now has a value" : "but it is empty"}.`;
    return on(sight, field, labels.pageFillIn, { consequence: { kind: "secret" }, run });
  }

  function visit(address: string): Action {
    const move = (title: string, go: () => void, consequence?: Action["consequence"]): Action => ({
      title,
      consequence,
      fields: {},
      run: async () => {
        go();
        return "Done.";
      },
    });
    if (address === "back") return move(labels.pageBack, () => history.back(), consequenceOfStep(-1));
    if (address === "forward") return move(labels.pageForward, () => history.forward(), consequenceOfStep(1));
    if (address === "reload") return move(labels.pageReload, loadAgain);
    const url = URL.canParse(address, document.baseURI) ? new URL(address, document.baseURI) : undefined;
    if (!url?.protocol.startsWith("http"))
      throw new Error('Give an http(s) address, a path, "back", "forward" or "reload".');
    return move(fill(labels.pageGoto, { url: url.href }), () => location.assign(url), consequenceOfVisit(url.href));
  }
}

/** The focus is often in the chat, and a key is never meant for that. */
function focusIn(sight: Sight): Element {
  const focused = focusedElement();
  if (focused && focused !== document.body && !sight.isOffLimits(focused)) return focused;
  if (sight.isOffLimits(document.body)) throw new Error("Nothing that you can see has the focus. Give a ref.");
  return document.body;
}

/** A plain `reload()` would post again the form that led to this page. */
function loadAgain(): void {
  history.replaceState(history.state, ""); // This makes it a GET, except in Safari.
  if (location.hash) location.reload();
  else location.replace(location.href);
}
