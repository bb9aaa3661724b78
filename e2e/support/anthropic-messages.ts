// Anthropic's Messages API as a strict server speaks it.
import * as rules from "./rules.ts";

const { named, sign, unknownKey, wordsOf } = rules;

const KEYS = "model max_tokens messages stream system thinking temperature output_config tools tool_choice".split(" ");
const BLOCK_KEYS = {
  text: ["text", "cache_control"],
  image: ["source", "cache_control"],
  tool_use: ["id", "name", "input", "cache_control"],
  tool_result: ["tool_use_id", "content", "is_error", "cache_control"],
  thinking: ["thinking", "signature"],
  redacted_thinking: ["data"],
};

const OLDER = { thinking: ["enabled", "disabled"], temperature: true, forces: true, format: true };
const MODELS = {
  "claude-sonnet-4-20250514": { ...OLDER, format: false },
  "claude-opus-4-6": { ...OLDER, thinking: ["enabled", "adaptive", "disabled"], effort: true },
  "claude-opus-4-7": { thinking: ["adaptive", "disabled"], effort: true, forces: true, format: true },
  "claude-sonnet-5": { thinking: ["adaptive", "disabled"], effort: true, forces: true, format: true },
  "claude-fable-5": { thinking: ["adaptive"], effort: true, forces: true, format: true },
  "claude-opus-5-5": { thinking: ["adaptive"], effort: true, format: true, binds: true },
  "claude-sonnet-5-5": { thinking: ["adaptive", "between_tools"], effort: true, format: true, binds: true },
};

const isThinking = (block) => /thinking$/.test(block?.type);

/** The newest models bind a signature to all that came before it, but for thinking and cache markers. */
function signatureOf({ model, system, tools, messages }, index, thinking) {
  const before = messages.slice(0, index).map(({ content }) => content.filter((block) => !isThinking(block)));
  const prefix = JSON.stringify([system, tools, before], (key, value) => (key === "cache_control" ? undefined : value));
  return sign(model, thinking, MODELS[model]?.binds && prefix);
}

function problemWithSettings(body, { headers }) {
  const { thinking, temperature, tools, tool_choice, output_config: { effort, format } = {} } = body;
  const model = MODELS[body.model] ?? OLDER;
  const thinks = /enabled|adaptive/.test(thinking?.type);
  const forced = /any|tool/.test(tool_choice?.type);
  if (headers["anthropic-version"] !== "2023-06-01") return "anthropic-version is required";
  if (headers.origin && headers["anthropic-dangerous-direct-browser-access"] !== "true") return "CORS is not allowed";
  if (unknownKey(body, KEYS)) return `unknown field ${unknownKey(body, KEYS)}`;
  if (!Number.isInteger(body.max_tokens)) return "max_tokens is required";
  if (thinking && !model.thinking.includes(thinking.type)) return `thinking.type.${thinking.type} is not supported`;
  if (thinking?.budget_tokens < 1024 || thinking?.budget_tokens >= body.max_tokens) return "the budget is out of range";
  if (temperature !== undefined && (thinks || !model.temperature || temperature > 1)) return "temperature is refused";
  if (forced && (!model.forces || thinking?.type === "enabled")) return "tool_choice may not force a call";
  if ((effort && !model.effort) || (format && !model.format)) return "output_config is not supported";
  if (tools?.length === 0 || (tool_choice && !tools)) return "tools must not be empty";
  if (JSON.stringify(body).split('"cache_control":').length > 5) return "at most 4 cache markers";
  if (format && rules.isRecursive(format.schema)) return "recursive schemas are not supported";
  return (
    (format && rules.problemWithClosedSchema(format.schema)) ||
    tools?.map(({ input_schema }) => rules.problemWithToolSchema(input_schema)).find(Boolean)
  );
}

function problemWithBlock(block) {
  const { type, text, source, content } = block;
  if (unknownKey(block, ["type", ...BLOCK_KEYS[type]])) return `unknown field in a ${type} block`;
  if (type === "text" && !text.trim()) return "text blocks must not be blank";
  if (type === "image") {
    const isInline = /^image\/(png|jpeg|gif|webp)$/.test(source.media_type) && /^[\w+/]+=*$/.test(source.data);
    if (source.type === "url" ? !/^https?:/.test(source.url) : !isInline) return "unsupported image";
  }
  if (type === "tool_use" && !(/^[\w-]+$/.test(block.id) && rules.isSafeName(block.name))) return "illegal id or name";
  if (type === "tool_use" && block.input.constructor !== Object) return "input must be an object";
  if (block.is_error && !(content.length && content.every((part) => part.type === "text"))) return "an error is text";
  return content?.map(problemWithBlock).find(Boolean);
}

function problemWithHistory(body) {
  const { messages, system = [], thinking } = body;
  if (messages.length % 2 === 0) return "the last message must be the user's";
  const seen = new Set();
  let open = [];
  let turnStart = 0;
  for (const [index, { role, content }] of messages.entries()) {
    if (role !== (index % 2 ? "assistant" : "user")) return "roles must alternate";
    if (!content.length) return `message ${index} is empty`;
    if (isThinking(content.at(-1))) return "the final block of a message cannot be thinking";
    const results = content.filter(({ type }) => type === "tool_result");
    if (results.length !== open.length || open.some((id, at) => content[at].tool_use_id !== id)) {
      return `message ${index} must start with a result for each call`;
    }
    if (role === "user" && !results.length) turnStart = index + 1;
    open = content.flatMap(({ id }) => id ?? []);
    if (open.some((id) => seen.has(id) || !seen.add(id))) return "tool_use ids must be unique";
    if (open.length && !body.tools) return "tool_use blocks need tools";
    for (const block of content.filter(isThinking)) {
      const isValid = (block.signature ?? block.data) === signatureOf(body, index, block.thinking);
      if (!isValid) return `messages.${index}: Invalid \`signature\` in \`thinking\` block`;
    }
  }
  const first = messages[turnStart]?.content[0];
  if (first && thinking?.type === "enabled" && !isThinking(first)) return "a tool turn must start with thinking";
  if (isThinking(first) && thinking?.type === "disabled") return "thinking is disabled";
  return [...system, ...messages.flatMap(({ content }) => content)].map(problemWithBlock).find(Boolean);
}

function blocksOf({ thinking, redacted, text, calls = [] }, body) {
  const signature = (of) => signatureOf(body, body.messages.length, of);
  return [
    ...(thinking === undefined ? [] : [{ type: "thinking", thinking, signature: signature(thinking) }]),
    ...(redacted ? [{ type: "redacted_thinking", data: signature(undefined) }] : []),
    ...(text === undefined ? [] : [{ type: "text", text }]),
    ...calls.map(({ name, input = {} }, index) => ({ type: "tool_use", id: `toolu_${index}`, name, input })),
  ];
}

function eventsOf(block, index) {
  const json = rules.argumentsOf(block.input);
  const [empty, deltas] = {
    text: [{ text: "" }, wordsOf(block.text).map((text) => ({ type: "text_delta", text }))],
    thinking: [
      { thinking: "", signature: "" },
      [
        ...wordsOf(block.thinking).map((thinking) => ({ type: "thinking_delta", thinking })),
        { type: "signature_delta", signature: block.signature },
      ],
    ],
    redacted_thinking: [{}, []],
    tool_use: [
      { input: {} },
      ["", json.slice(0, 3), json.slice(3)].map((partial_json) => ({ type: "input_json_delta", partial_json })),
    ],
  }[block.type];
  return [
    { type: "content_block_start", index, content_block: { ...block, ...empty } },
    ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
    { type: "content_block_stop", index },
  ];
}

const prompt = { input_tokens: 5, cache_creation_input_tokens: 1, cache_read_input_tokens: 4 };
const output = { output_tokens: 5, output_tokens_details: { thinking_tokens: 2 } };
const stopOf = ({ finish, calls }) =>
  ({ length: "max_tokens", refusal: "refusal" })[finish] ?? (calls?.length ? "tool_use" : "end_turn");

export const anthropicMessages = {
  path: /^\/v1\/messages$/,
  headers: ["content-type", "x-api-key", "anthropic-version", "anthropic-dangerous-direct-browser-access"],
  problemWith: (body, request) =>
    (rules.hasHalfPair(body) && "half a surrogate pair") ||
    problemWithSettings(body, request) ||
    problemWithHistory(body),
  isStream: (body) => body.stream,
  events: (reply, body) =>
    [
      { type: "message_start", message: { role: "assistant", content: [], usage: { ...prompt, output_tokens: 1 } } },
      { type: "ping" },
      ...blocksOf(reply, body).flatMap(eventsOf),
      { type: "message_delta", delta: { stop_reason: stopOf(reply) }, usage: { input_tokens: null, ...output } },
      { type: "message_stop" },
    ].map(named),
  error: (message) => named({ type: "error", error: { type: "overloaded_error", message } }),
  whole: (reply, body) => ({
    type: "message",
    role: "assistant",
    content: blocksOf(reply, body),
    stop_reason: stopOf(reply),
    usage: { ...prompt, ...output },
  }),
};
