import type { Tool, ToolContext } from "../core/tool.js";
import type { JsonObject } from "../core/values/json.js";
import { lazy } from "../core/values/lazy.js";
import type { Operator } from "./operator.js";
import { ACTION } from "./perform/action.js";
import type { ActionName } from "./perform/plans.js";
import { toResult } from "./perform/report.js";
import type { Query } from "./see/sight.js";

const loadPlans = lazy(() => import("./perform/plans.js"));

const ref = { type: "string", description: "From the outline, such as e12" };
const text = { type: "string" };
const takes = (properties: JsonObject, ...required: string[]): JsonObject => ({ type: "object", properties, required });

const ACTIONS: Record<ActionName, readonly [description: string, input: JsonObject]> = {
  page_click: ["Clicks an element", takes({ ref }, "ref")],
  page_type: [
    "Replaces the text of a field or an editor. It also sets a date (2027-01-31), a time or a slider.",
    takes({ ref, text }, "ref", "text"),
  ],
  page_select: [
    "Chooses options in a select or a combobox, by their names. It opens the list itself.",
    takes({ ref, values: { type: "array", items: text, minItems: 1 } }, "ref", "values"),
  ],
  page_press: [
    "Presses a key, such as Enter, Escape, ArrowDown or Shift+Tab, on an element or where the focus is",
    takes({ key: text, ref }, "key"),
  ],
  page_hover: ["Moves the pointer over an element, as for a menu or a tooltip", takes({ ref }, "ref")],
  page_scroll: [
    "Scrolls the page, or the list that an element is or is in, so that more loads. With a ref and no direction it brings that element into view.",
    takes({ direction: { ...text, enum: ["down", "up", "left", "right", "top", "bottom"] }, ref }),
  ],
  page_goto: [
    'Opens an address, or with "back", "forward" or "reload" moves as the browser\'s buttons do',
    takes({ url: text }, "url"),
  ],
};

export function pageTools(operator: Operator): Tool[] {
  const read: Tool<unknown, Query> = {
    name: "page_read",
    description: "Gives an outline of the page: roles, names, states and values. A large page comes in parts.",
    input: takes({
      search: { ...text, description: "Shows only what has this text, from the whole page" },
      ref: { ...text, description: "Shows only this region" },
      part: { type: "integer", minimum: 1, description: "Part 1 is what is on the screen" },
    }),
    idempotent: true,
    async run(query, { session, signal }) {
      const viewer = await operator.viewerOf(session);
      const subject = query.search ?? location.pathname;
      return viewer.use(session, signal, async () => toResult({ seen: viewer.read(query), subject }));
    },
  };
  const actions = Object.entries(ACTIONS).map(([name, [description, input]]) => ({
    ...ACTION,
    name,
    description,
    input,
    run: async (given: never, context: ToolContext) =>
      (await loadPlans()).run(name as ActionName, given, context, operator),
  }));
  return [read, ...actions];
}
