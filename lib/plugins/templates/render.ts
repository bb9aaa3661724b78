import { AgentError } from "../../core/values/errors.js";
import { isObject, type Json } from "../../core/values/json.js";

export type TemplateValues = Readonly<Record<string, Json | undefined>>;

/** A template is a flat list of steps, so that no depth of nesting can overflow the stack. */
export type Step =
  | { readonly type: "text"; readonly text: string }
  | { readonly type: "value"; readonly name: string; readonly depth: number }
  | Jump;

/** Goes on at step `to`: an `if` when its value is false, an `unless` when it is true, an `else` always. */
interface Jump {
  readonly type: "if" | "unless" | "else";
  readonly name: string;
  to: number;
}

const NAME = /^[\p{L}_][\p{L}\p{M}\p{N}_.-]*$/u;

/**
 * Fills in `{{name}}`, and keeps or drops `{{#if name}}` and `{{#unless name}}` blocks, which may nest and have an
 * `{{else}}`. Values stay as they are, whatever they hold. `\{{name}}` gives the tag itself.
 */
export function renderTemplate(template: string, values: TemplateValues = {}): string {
  const steps = compile(template);
  const missing = new Set<string>();
  let output = "";
  for (let at = 0, step = steps[0]; step; step = steps[at]) {
    at++;
    if (step.type === "text") {
      output += step.text;
      continue;
    }
    const value = lookUp(values, step.name);
    if (step.type !== "value") {
      const isTrue = Array.isArray(value) ? value.length > 0 : !!value;
      if (step.type === "else" || isTrue === (step.type === "unless")) at = step.to;
    } else if (value === undefined || value === null) missing.add(step.name);
    else output += typeof value === "object" ? JSON.stringify(value) : value;
  }
  if (!missing.size) return output;
  throw new AgentError("invalid_input", `The template needs a value for "${[...missing].join('", "')}".`);
}

/** A dotted name is a path, unless a value has that very name. */
function lookUp(values: TemplateValues, name: string): unknown {
  const field = (owner: unknown, key: string): unknown =>
    isObject(owner) && Object.hasOwn(owner, key) ? owner[key] : undefined;
  return field(values, name) ?? name.split(".").reduce(field, values);
}

/** Throws on a block that is not closed, or not understood. */
export function compile(template: string): Step[] {
  if (typeof template !== "string") throw new AgentError("invalid_input", "A template must be a string.");
  const steps: Step[] = [];
  const open: { readonly kind: string; readonly index: number; jump: Jump }[] = [];
  const refuse = (index: number, problem: string): never => {
    throw new AgentError(
      "invalid_input",
      `Line ${template.slice(0, index).split("\n").length} of the template ${problem}.`,
    );
  };

  let end = 0;
  for (const { 0: whole, 1: escaped, 2: inner = "", index } of template.matchAll(/(\\?)\{\{([^{}]*)\}\}/g)) {
    const tag = inner.trim();
    // Other text in double braces, such as JSX, is only text.
    if (!escaped && !/^[#/]\s*\p{L}/u.test(tag) && !NAME.test(tag)) continue;
    steps.push({ type: "text", text: template.slice(end, index) + (escaped ? whole.slice(1) : "") });
    end = index + whole.length;
    if (escaped) continue;

    const [, kind, name = ""] = /^#(if|unless)\s+(\S+)$/.exec(tag) ?? [];
    const block = open.at(-1);
    if (kind && NAME.test(name)) {
      const jump: Jump = { type: kind === "if" ? "if" : "unless", name, to: 0 };
      steps.push(jump);
      open.push({ kind, index, jump });
    } else if (tag === "else" && block && block.jump.type !== "else") {
      const jump: Jump = { ...block.jump, type: "else" };
      block.jump.to = steps.push(jump);
      block.jump = jump;
    } else if (block && tag === `/${block.kind}`) {
      block.jump.to = steps.length;
      open.pop();
    } else if (tag !== "else" && NAME.test(tag)) {
      steps.push({ type: "value", name: tag, depth: open.length });
    } else {
      refuse(
        index,
        `has ${whole}, which ${tag.startsWith("#") ? "is neither {{#if name}} nor {{#unless name}}" : "matches no open block"}`,
      );
    }
  }
  const unclosed = open.at(-1);
  if (unclosed)
    refuse(unclosed.index, `opens {{#${unclosed.kind} ${unclosed.jump.name}}}, which needs a {{/${unclosed.kind}}}`);
  return [...steps, { type: "text", text: template.slice(end) }];
}
