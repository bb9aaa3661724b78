// Notes that tell a model which of its calls took effect, once it can no longer see them.
import type { Tool } from "../tool.js";
import { type Json, type JsonObject, mapStrings, parseJson } from "../values/json.js";
import { callsOf, type Message, textOf } from "../values/message.js";
import { head } from "../values/text.js";
import { MAY_HAVE_RUN } from "./results.js";

/** A call that must not be made twice. */
export interface Effect {
  /** The tool's name, and a remark if the call failed. */
  readonly label: string;
  readonly input: JsonObject;
}

/** Results are left out, since one may be the very thing that a filter refused. */
export function effectsIn(messages: readonly Message[], tools: readonly Tool[]): Effect[] {
  const harmless = new Set(tools.filter((tool) => tool.idempotent && !tool.hasEffects).map(({ name }) => name));
  const calls = messages.flatMap((message) => (message.role === "assistant" ? callsOf(message) : []));
  const inputs = new Map(calls.map(({ id, input }) => [id, input]));
  return messages.flatMap((result) => {
    if (result.role !== "tool" || harmless.has(result.name)) return [];
    const { name, error, callId } = result;
    if (error && error !== "failed" && !textOf(result).includes(MAY_HAVE_RUN)) return [];
    return { label: error ? `${name} (failed, but may have taken effect)` : name, input: inputs.get(callId) ?? {} };
  });
}

/** How much of a long argument, such as a file's text, a note keeps: enough to tell calls apart, and then ever less. */
export const ARGUMENT_LENGTHS = [400, 120, 48, 0] as const;

/** At `length` 0, a string that would be cut is left out, and short ones such as ids and addresses stay. */
export function listOf(effects: readonly Effect[], length: number = ARGUMENT_LENGTHS[0]): string {
  const longest = length || 48;
  const shortened = (text: string): string => (text.length > longest ? `${head(text, length)}…` : text);
  const lineOf = ({ label, input }: Effect): string => {
    const fields = Object.entries<Json>(mapStrings(input, shortened)).filter(([, value]) => value !== "…");
    return `- ${label} ${JSON.stringify(Object.fromEntries(fields))}`;
  };
  return effects.map(lineOf).join("\n");
}

/** `unlisted` is the number of earlier calls for which there is no room. */
export function noteOn(effects: readonly Effect[], length?: number, unlisted = 0): string {
  const hidden = "Some earlier steps are no longer shown.";
  if (!effects.length && !unlisted) return hidden;
  const rest = unlisted ? ` There is no room to list ${unlisted} earlier calls.` : "";
  return `${hidden}${rest} These calls of yours ran, so do not repeat them:\n${listOf(effects, length)}`;
}

/** What `noteOn` was given, so that notes can be merged. */
export function readNote(text: string): { effects: Effect[]; unlisted: number } {
  const [first = "", ...lines] = text.split("\n");
  const effects = lines.filter(Boolean).map((line) => {
    const start = line.indexOf(" {");
    return { label: line.slice(2, start), input: (parseJson(line.slice(start)) ?? {}) as JsonObject };
  });
  return { effects, unlisted: Number(/\d+/.exec(first)?.[0] ?? 0) };
}
