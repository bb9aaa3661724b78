import type { Reply, ReplyCall } from "../engine.js";
import { isObject, isTooDeep, type JsonObject, parseJson } from "./json.js";
import { roundedNumberIn } from "./numbers.js";
import { head } from "./text.js";

const MAX_ARGUMENTS_LENGTH = 16_000_000;

/** Gives every call an object as its input. One that cannot be read gets an empty input and a correction. */
export function readCalls({ content, finishReason }: Reply): Reply["content"] {
  return content.map((part, index) => {
    const mayBeCut = finishReason === "length" && index === content.length - 1;
    return part.type === "tool_call" ? Object.assign({}, part, readInput(part, mayBeCut)) : part;
  });
}

function readInput({ input, error }: ReplyCall, mayBeCut: boolean): { input: JsonObject; error?: string } {
  if (error) return { input: {}, error };
  const refuse = (problem: string) => ({ input: {}, error: `The call did not run: its arguments ${problem}.` });

  let value: unknown = input ?? "";
  let source = typeof value === "string" ? value : isTooDeep(value) ? "" : JSON.stringify(value);
  if (source.length > MAX_ARGUMENTS_LENGTH) return refuse("are too long");
  // Twice, since some servers encode the arguments twice.
  for (let pass = 0; pass < 2 && typeof value === "string"; pass++) {
    source = value;
    if (!value.trim()) value = mayBeCut ? undefined : null;
    else value = parseJson(value) ?? parseJson(mended(value));
  }
  if (value === null) return { input: {} };
  const rounded = isObject(value) && roundedNumberIn(source);
  if (rounded) return refuse(`hold ${rounded}, which would be rounded. Send it as a string, or with fewer digits`);
  if (isObject(value)) return isTooDeep(value) ? refuse("are nested too deeply") : { input: value as JsonObject };
  if (mayBeCut) return refuse("were cut off by the output limit. Send shorter ones");
  // The history keeps no unreadable arguments, so this is all that the model sees of them.
  return refuse(`are not a valid JSON object. They began: ${head(source, 200)}`);
}

/** Undoes the slips in JSON text that can mean only one thing. */
function mended(text: string): string {
  let inString = false;
  const escaped = text.replace(/\\.|"|[^ -\uffff]/gs, (found) => {
    if (found === '"') inString = !inString;
    return inString && found < " " ? JSON.stringify(found).slice(1, -1) : found;
  });
  // Some servers send a placeholder before the real arguments, or after them.
  const real = escaped.replace(/^\s*(?:\{\s*\}|null|"")\s*(?=\{)/, "").replace(/\}\s*\{\}\s*$/, "}");
  // A tail with a quote or a colon may be more arguments, and a call must never run on a part of them.
  const end = real.lastIndexOf("}") + 1;
  return end && !/["{:]/.test(real.slice(end)) ? real.slice(0, end) : real;
}
