// Which tool a call is for, and whether the request allowed it. No engine is trusted to see to that.
import type { ModelRequest, ModelSettings, Reply, ToolSpec } from "../engine.js";
import { latestRequest, type Message } from "../values/message.js";

type Choice = ModelSettings["toolChoice"];

export const forcesCall = (choice: Choice): boolean => choice === "required" || typeof choice === "object";

/** A choice that forces a call ends once the model has made a sound one, so that it can then answer. */
export function choiceAfter(messages: readonly Message[], choice: Choice): Choice {
  if (!forcesCall(choice)) return choice;
  const hasCalled = latestRequest(messages).some((message) => message.role === "tool" && message.error !== "invalid");
  return hasCalled ? undefined : choice;
}

/** What a choice asks of the model, if it forces a call. */
export function demandOf({ tools, toolChoice }: Pick<ModelRequest, "tools" | "toolChoice">): string | undefined {
  if (!tools.length) return undefined;
  if (typeof toolChoice === "object") return `You must call the tool "${toolChoice.name}" now, and no other.`;
  return toolChoice === "required" ? "You must call a tool now." : undefined;
}

/** Gives each call its tool's exact name, and a correction if the choice rules it out. */
export function holdToChoice(reply: Reply, request: ModelRequest): Reply {
  const { tools, toolChoice } = request;
  const content = reply.content.map((part) => {
    if (part.type !== "tool_call") return part;
    const name = toolNamed(part.name, tools);
    const refusal =
      toolChoice === "none"
        ? "The call did not run: no tool may be used now. Answer without one."
        : typeof toolChoice === "object" && toolChoice.name !== name && demandOf(request);
    return refusal ? { ...part, name, error: part.error ?? refusal } : name === part.name ? part : { ...part, name };
  });
  return { ...reply, content };
}

/** A namespace before a name, or a leaked control token, an index or brackets after it. */
const DECORATION = /^\W*(?:functions?|tools?|default_api)[.:/]|<\|.*|(?::\d+|\(\))\s*$/gis;

const essenceOf = (name: string): string => name.replace(/[\s"'`_-]/g, "").toLowerCase();

/** The one tool that `written` can mean, or else `written` itself. */
export function toolNamed(written: string, tools: readonly ToolSpec[]): string {
  if (tools.some(({ name }) => name === written)) return written;
  const bare = String(written).replace(DECORATION, "").trim();
  const [only, another] = tools.filter(({ name }) => essenceOf(name) === essenceOf(bare));
  return tools.find(({ name }) => name === bare)?.name ?? (only && !another ? only.name : written);
}
