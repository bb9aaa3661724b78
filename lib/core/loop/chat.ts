import type { Formatter } from "../engine.js";
import type { Run } from "../run.js";
import { AgentError, runAborted } from "../values/errors.js";
import type { AgentEvent } from "../values/events.js";
import type { ToolCall } from "../values/message.js";

/** The last reply's text, or with a formatter, all that `chatStream` would give. */
export async function chatText(run: Run, formatter: Formatter | undefined): Promise<string> {
  if (!formatter) return finalText(run);
  // Nothing has been shown yet, so what a retry voids can still be left out.
  const events: AgentEvent[] = [];
  for await (const event of run) {
    while (event.type === "retry" && events.at(-1)?.type.endsWith("_delta")) events.pop();
    events.push(event);
  }
  let text = "";
  for await (const piece of format(run, formatter, events)) text += piece;
  return text;
}

export function chatStream(run: Run, formatter: Formatter | undefined): ReadableStream<string> {
  const pieces = format(run, formatter);
  const stream = new ReadableStream<string>({
    async pull(controller) {
      let next = await pieces.next();
      while (next.value === "") next = await pieces.next();
      if (next.done) controller.close();
      else controller.enqueue(next.value);
    },
    async cancel() {
      run.abort();
      await run.result;
    },
  });
  // WebKit's streams cannot be iterated.
  stream[Symbol.asyncIterator] ??= () => piecesOf(stream.getReader()) as ReadableStreamAsyncIterator<string>;
  return stream;
}

async function* piecesOf(reader: ReadableStreamDefaultReader<string>): AsyncGenerator<string, undefined> {
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } finally {
    await reader.cancel();
  }
}

async function finalText(run: Run): Promise<string> {
  const { status, text, error } = await run.result;
  if (status === "done") return text;
  if (status === "paused") throw new AgentError("paused", "The run is paused. Answer session.pending, or resume.");
  throw error ?? runAborted();
}

async function* format(
  run: Run,
  formatter: Formatter | undefined,
  events: Run | AgentEvent[] = run,
): AsyncGenerator<string, void> {
  const calls = new Map<string, ToolCall>();
  let shown = false;
  let gap = ""; // A blank line keeps one reply's text from running into the next.
  for await (const event of events) {
    if (event.type === "text_delta") {
      yield formatter ? formatter.push(gap + event.text) : gap + event.text;
      shown = true;
      gap = "";
    } else if (event.type === "thinking_delta") yield formatter?.thinking?.(event.text) ?? "";
    else if ((event.type === "step_start" || event.type === "retry") && shown) gap = "\n\n";
    else if (event.type === "tool_call") calls.set(event.call.id, event.call);
    else if (event.type === "tool_start") {
      const call = calls.get(event.callId);
      if (call) yield formatter?.toolCall?.(call) ?? "";
    }
  }
  yield formatter?.flush() ?? "";
  await finalText(run);
}
