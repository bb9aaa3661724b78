import { closest, OURS, parentOf } from "../dom.js";
import { type LabelFinder, labelFinder } from "./drawn.js";
import { secretTest } from "./secret-fields.js";
import { concealer } from "./secrets.js";

const EXCLUDED = `${OURS}, [data-agent~="hide" i]`;

/** What the agent may see, and what is worked out once, for one look at the page. */
export interface Look {
  /** By a mark of its own. Its ancestors are not asked. */
  isExcluded(element: Element): boolean;
  isOffLimits(element: Element): boolean;
  isSecret(element: Element): boolean;
  conceal(text: string): string;
  readonly labelsOf: LabelFinder;
}

export function isWithin(element: Element, ancestor: Element): boolean {
  let at: Element | null = element;
  while (at && at !== ancestor) at = parentOf(at);
  return !!at;
}

/** With no root, everything is. */
export const isOffLimits = (element: Element, root: Element | null): boolean =>
  !root || !isWithin(element, root) || !!closest(element, EXCLUDED);

export function startLook(root: Element | null): Look {
  const labelsOf = labelFinder();
  const isSecret = secretTest(labelsOf);
  return {
    isExcluded: (element) => element.matches(EXCLUDED),
    isOffLimits: (element) => isOffLimits(element, root),
    isSecret,
    conceal: concealer(isSecret),
    labelsOf,
  };
}
