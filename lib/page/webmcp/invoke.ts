// Has the browser run a tool, and reads what comes back.
import { MAY_HAVE_RUN } from "../../core/calls/results.js";
import { isObject, type JsonObject, parseJson } from "../../core/values/json.js";
import { abortable } from "../../runtime/tasks.js";
import { sleep, timeout } from "../../runtime/time.js";
import { execute, type RegisteredTool } from "./model-context.js";

const TOOL_MS = 30_000;
/** The browser says nothing when a form is filled in, but refuses its input sooner than this. */
const FILL_MS = 300;

interface Returned {
  readonly text?: string;
  readonly isError?: boolean;
}

export async function invoke(tool: RegisteredTool, input: JsonObject, runSignal: AbortSignal): Promise<Returned> {
  const expiry = new AbortController();
  const timer = timeout(TOOL_MS, () => expiry.abort(new Error(`No result came in ${TOOL_MS} ms. ${MAY_HAVE_RUN}`)));
  const signal = AbortSignal.any([runSignal, expiry.signal]);
  try {
    return read(await abortable(execute(tool, input, signal), signal));
  } finally {
    timer.clear();
  }
}

/** Such a call ends only when the person submits the form, which may be never. So it is left running. */
export async function fillIn(tool: RegisteredTool, input: JsonObject, signal: AbortSignal): Promise<string> {
  await Promise.race([execute(tool, input, new AbortController().signal), sleep(FILL_MS, signal)]);
  return "The form is filled in, and not submitted. The page wants the user to check it and submit it.";
}

/** Many tools return MCP's `{ content, isError }`. */
function read(text: string | null): Returned {
  if (text === null || text === "undefined") return {};
  const value = parseJson(text);
  if (!isObject(value) || !Array.isArray(value.content)) return { text };
  const isPlain =
    Object.keys(value).every((key) => key === "content" || key === "isError") &&
    value.content.every((part) => isObject(part) && part.type === "text");
  const words = isPlain ? value.content.map((part) => part.text).join("\n") : text;
  return { text: words, isError: value.isError === true };
}
