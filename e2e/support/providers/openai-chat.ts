// The chat completions protocol as a strict server speaks it.
import { argumentsOf, isJsonObject, problemWithOpenAI, wordsOf } from "./rules.ts";

const CHAT_KEYS = {
  system: ["role", "content"],
  user: ["role", "content"],
  assistant: ["role", "content", "tool_calls", "reasoning", "reasoning_content", "reasoning_details"],
  tool: ["role", "content", "tool_call_id"],
};

/** The first rule that a request breaks, if any. */
function problemWith(body) {
  const { messages, tools, tool_choice, stream, stream_options } = body;
  const schemas = tools?.map((tool) => tool.function.parameters);
  const shared = problemWithOpenAI(body, schemas, body.response_format?.json_schema, body.reasoning_effort);
  if (shared) return shared;
  if (tools?.length === 0 || (tool_choice && !tools)) return "tools must not be empty";
  if (stream_options && !stream) return "stream_options needs stream";
  if (messages.find(({ role }) => role !== "system")?.role !== "user") return "the first message must be the user's";
  if (messages.at(-1).role === "assistant") return "the last message must not be the assistant's";
  const seen = new Set();
  let open = [];
  for (const [index, message] of messages.entries()) {
    const { role, content, tool_calls: calls = [] } = message;
    if (Object.keys(message).some((key) => !CHAT_KEYS[role].includes(key))) return `unknown field in message ${index}`;
    if (typeof content === "string" && !content.isWellFormed()) return "half a surrogate pair";
    if (!content?.length && !calls.length) return `message ${index} is empty`;
    if (role === "tool") {
      if (typeof content !== "string") return "a tool message holds only text";
      if (open.shift() !== message.tool_call_id) return `result ${message.tool_call_id} does not follow its call`;
      continue;
    }
    if (open.length) return `call ${open[0]} has no result`;
    if (role === "user" && messages[index - 1]?.role === "user") return "two user messages in a row";
    for (const { id, function: call } of calls) {
      if (!id || seen.has(id)) return `call id "${id}" is missing or repeated`;
      if (!/^[\w-]{1,64}$/.test(call.name)) return `illegal name "${call.name}"`;
      if (!isJsonObject(call.arguments)) return "arguments are not a JSON object";
      seen.add(id);
    }
    open = calls.map(({ id }) => id);
  }
  return open.length ? `call ${open[0]} has no result` : undefined;
}

const usage = {
  prompt_tokens: 10,
  completion_tokens: 5,
  prompt_tokens_details: { cached_tokens: 4 },
  completion_tokens_details: { reasoning_tokens: 2 },
};
const finishOf = ({ calls, finish }) =>
  ({ safety: "content_filter", refusal: "stop" })[finish] ?? finish ?? (calls?.length ? "tool_calls" : "stop");
const textField = ({ finish }) => (finish === "refusal" ? "refusal" : "content");
// The same ids in every reply, as some servers give them.
const wireCalls = ({ calls = [] }) =>
  calls.map(({ name, input = {} }, index) => ({
    index,
    id: `call_${index}`,
    type: "function",
    function: { name, arguments: argumentsOf(input) },
  }));

export const chunk = (delta, finish_reason = null) => ({ choices: [{ index: 0, delta, finish_reason }] });
export const sse = (payload) => `data: ${typeof payload === "string" ? payload : JSON.stringify(payload)}\n\n`;

/** The last message that is not the user's, so that a note after a result does not hide it. */
const lastTurn = (messages) => messages.findLast(({ role }) => role !== "user" && role !== "system");

function view({ messages, tools = [], tool_choice = "auto", ...body }) {
  return {
    tools: tools.map((tool) => tool.function),
    choice: tool_choice.function ?? tool_choice,
    effort: body.reasoning_effort,
    temperature: body.temperature,
    limit: body.max_completion_tokens ?? body.max_tokens,
    prompt: JSON.stringify(messages.filter(({ role }) => role === "user" || role === "system")),
    hasResult: lastTurn(messages)?.role === "tool",
  };
}

export const openaiChat = {
  path: /\/chat\/completions$/,
  headers: ["content-type", "authorization"],
  problemWith,
  view,
  isStream: (body) => body.stream,
  /** A reply as the SSE events of a stream. */
  events: (reply) =>
    [
      ...(reply.thinking ? [chunk({ reasoning_content: reply.thinking })] : []),
      ...wordsOf(reply.text).map((word) => chunk({ [textField(reply)]: word })),
      ...wireCalls(reply).flatMap(({ function: { name, arguments: text }, ...call }) => [
        chunk({ tool_calls: [{ ...call, function: { name, arguments: text.slice(0, 3) } }] }),
        chunk({ tool_calls: [{ index: call.index, function: { arguments: text.slice(3) } }] }),
      ]),
      chunk({}, finishOf(reply)),
      { choices: [], usage },
      "[DONE]",
    ].map(sse),
  /** An error in the middle of a stream. */
  error: (message) => sse({ error: { message } }),
  /** A reply as a non-streaming body. */
  whole: (reply) => ({
    choices: [
      {
        message: {
          role: "assistant",
          [textField(reply)]: reply.text ?? null,
          reasoning_content: reply.thinking,
          tool_calls: wireCalls(reply),
        },
        finish_reason: finishOf(reply),
      },
    ],
    usage,
  }),
};
