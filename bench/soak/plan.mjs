import { between, pick, seeded } from "../prose.mjs";

const REQUESTS = 4;

/**
 * What the scripted model does in one session: for each request, the calls of each step. A call's `key` names its side
 * effect, so an effect that is repeated under a new call id is caught too.
 */
export function planOf(id) {
  const random = seeded(id);
  const some = (least, most, make) => Array.from({ length: between(random, least, most) }, (_, index) => make(index));
  const call = (key) => {
    const name = pick(random, ["mail", "mail", "pay", "render", "look_up"]);
    return { name, key, isDenied: name === "pay" && random() < 0.25 };
  };
  return {
    approvesInline: random() < 0.5,
    requests: some(REQUESTS, REQUESTS, (request) =>
      some(1, 3, (step) => some(1, 3, (index) => call(`${request}.${step}.${index}`))),
    ),
  };
}

export const callsOf = (plan) => plan.requests.flat(2);
export const textOf = ({ content }) => content.map((part) => (part.type === "text" ? part.text : "")).join("");
