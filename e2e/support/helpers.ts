import { createAgent, textOf, tool } from "tabagent";
import { scripted } from "tabagent/testing";

/** A session on a scripted engine. */
export async function open(script, options = {}) {
  const engine = scripted(script);
  const agent = createAgent({ engine, ...options });
  return { engine, agent, session: await agent.session() };
}

export const call = (name, input = {}) => ({ name, input });
export const calls = (...names) => ({ calls: names.map((name) => call(name)) });
export const simple = (name, run, options = {}) => tool({ name, description: name, run, ...options });
export const never = () => new Promise(() => {});
export const results = (session) => session.messages.filter(({ role }) => role === "tool");
export const lines = (messages) => messages.map((message) => `${message.role}: ${textOf(message)}`);

export async function collect(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** A promise with its `open` function. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return Object.assign(opened, { open });
}

/** A `fetch` that answers with `text`, in chunks of `size` bytes. */
export const streaming =
  (text, size = Number.POSITIVE_INFINITY) =>
  async () => {
    const bytes = new TextEncoder().encode(text);
    let at = 0;
    const pull = (controller) => {
      if (at >= bytes.length) return controller.close();
      controller.enqueue(bytes.subarray(at, at + size));
      at += size;
    };
    return new Response(new ReadableStream({ pull }), { headers: { "content-type": "text/event-stream" } });
  };

/** A copy of JSON data without the numbers that no call may hold, since they may have been rounded. */
export const withSafeNumbers = (value) =>
  JSON.parse(JSON.stringify(value), (_, item) =>
    typeof item === "number" ? item % Number.MAX_SAFE_INTEGER || 0 : item,
  );
