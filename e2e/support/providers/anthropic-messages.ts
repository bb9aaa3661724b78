// Anthropic's Messages API as a strict server speaks it.
import * as rules from "./rules.ts";

const { PAGE, named, sign, unknownKey, wordsOf } = rules;

const KEYS =
  "model max_tokens messages stream system thinking temperature output_config tools tool_choice container".split(" ");
const BLOCK_KEYS = {
  text: ["text", "citations", "cache_control"],
  image: ["source", "cache_control"],
  document: ["source", "title", "cache_control"],
  tool_use: ["id", "name", "input", "cache_control"],
  tool_result: ["tool_use_id", "content", "is_error", "cache_control"],
  thinking: ["thinking", "signature"],
  redacted_thinking: ["data"],
  // ContentBlockParam in @anthropic-ai/sdk.
  server_tool_use: ["id", "name", "input", "caller", "cache_control"],
  web_search_tool_result: ["tool_use_id", "content", "caller", "cache_control"],
  bash_code_execution_tool_result: ["tool_use_id", "content", "cache_control"],
};
const TOOL_KEYS = ["type", "name", "description", "input_schema", "strict", "eager_input_streaming", "cache_control"];
const CONTAINER = { id: "container_1", expires_at: "2100-01-01T00:00:00Z" };

// The model catalog of @ai-sdk/anthropic 4.0.119.
const OLDER = { thinking: ["enabled", "disabled"], temperature: true, forces: true, format: true, limit: 64_000 };
const NEWER = { effort: true, format: true, limit: 128_000 };
const MODELS = {
  "claude-sonnet-4-20250514": { ...OLDER, format: false },
  "claude-opus-4-1": { ...OLDER, limit: 32_000 },
  "claude-opus-4-6": { ...OLDER, ...NEWER, thinking: ["enabled", "adaptive", "disabled"] },
  "claude-sonnet-4-6": { ...OLDER, ...NEWER, thinking: ["enabled", "adaptive", "disabled"] },
  "claude-opus-4-7": { ...NEWER, thinking: ["adaptive", "disabled"], forces: true },
  "claude-sonnet-5": { ...NEWER, thinking: ["adaptive", "disabled"], forces: true },
  "claude-haiku-5-5": { ...NEWER, thinking: ["adaptive", "disabled"], forces: true },
  "claude-fable-5": { ...NEWER, thinking: ["adaptive"], forces: true },
  "claude-opus-5-5": { ...NEWER, thinking: ["adaptive"], binds: true },
  "claude-sonnet-5-5": { ...NEWER, thinking: ["adaptive", "between_tools"], binds: true },
};

export const outputLimitOf = (model) => (MODELS[model] ?? OLDER).limit;

// The wordings are those of the migration guides at platform.claude.com/docs/en/models, and of public bug reports.
export const CANNOT_FORCE = 'tool_choice: type "tool" and "any" are not supported for this model.';

function refusalOfThinking(type, { thinking: taken }) {
  if (type === "adaptive") return "adaptive thinking is not supported on this model";
  if (type === "disabled" && taken.includes("between_tools")) {
    return 'To turn thinking off on this model, send "thinking": {"type": "between_tools"} instead of {"type": "disabled"}. The model does not think before responding. The short updates it writes between tool calls come back as thinking blocks.';
  }
  const advice = ' Use "thinking.type.adaptive" and "output_config.effort" to control thinking behavior.';
  return `"thinking.type.${type}" is not supported for this model.${taken.includes("adaptive") ? advice : ""}`;
}

const ownTools = ({ tools = [] }) => tools.filter(({ type = "custom" }) => type === "custom");
const usesServer = ({ content }) => content.some(({ type }) => /^server_tool_use$|._tool_result$/.test(type));
/** These versions of web search filter their results with code: github.com/enricoros/big-AGI/issues/1010. */
const runsInContainer = ({ tools = [] }) => tools.some(({ type }) => /^web_search_2026/.test(type));

/** A paused reply and what follows it are one turn, whether they come back as one message or as several. */
function joined(body) {
  const messages = [];
  for (const message of body.messages) {
    const last = messages.at(-1);
    const goesOn = last?.role === "assistant" && message.role === "assistant" && usesServer(last);
    messages.push(goesOn ? { ...message, content: [...messages.pop().content, ...message.content] } : message);
  }
  return { ...body, messages };
}

/** The calls of the server's own tools that have no result yet. */
function waitingIn(messages) {
  const blocks = messages.flatMap(({ content }) => content);
  const isAnswered = ({ id }) => blocks.some(({ tool_use_id }) => tool_use_id === id);
  return blocks.filter((block) => block.type === "server_tool_use" && !isAnswered(block));
}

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
  if (unknownKey(body, KEYS)) return `${unknownKey(body, KEYS)}: Extra inputs are not permitted`;
  if (!Number.isInteger(body.max_tokens)) return "max_tokens is required";
  if (body.max_tokens > model.limit) {
    return `max_tokens: ${body.max_tokens} > ${model.limit}, which is the maximum allowed number of output tokens for ${body.model}`;
  }
  if (thinking && !model.thinking.includes(thinking.type)) return refusalOfThinking(thinking.type, model);
  if (thinking?.budget_tokens < 1024)
    return "thinking.enabled.budget_tokens: Input should be greater than or equal to 1024";
  if (thinking?.budget_tokens >= body.max_tokens) return "`max_tokens` must be greater than `thinking.budget_tokens`.";
  if (temperature !== undefined && !model.temperature) return "`temperature` is deprecated for this model.";
  if (temperature !== undefined && thinks) return "`temperature` may only be set to 1 when thinking is enabled.";
  if (temperature > 1) return "temperature: range: 0..1";
  if (forced && !model.forces) return CANNOT_FORCE;
  if (forced && thinking?.type === "enabled") return "Thinking may not be enabled when tool_choice forces tool use.";
  if (effort && !model.effort) return "This model does not support the effort parameter.";
  if (format && !model.format) return `'${body.model}' does not support output format.`;
  for (const [index, tool] of (tools ?? []).entries()) {
    const extra = tool.input_schema
      ? unknownKey(tool, TOOL_KEYS)
      : tool.eager_input_streaming && "eager_input_streaming";
    if (extra) return `tools.${index}.${tool.type ?? "custom"}.${extra}: Extra inputs are not permitted`;
  }
  if (new Set(tools?.map(({ name }) => name)).size < tools?.length) return "tools: Tool names must be unique.";
  if (tools?.length === 0 || (tool_choice && !tools)) return "tools must not be empty";
  if (JSON.stringify(body).split('"cache_control":').length > 5) return "at most 4 cache markers";
  if (format && rules.isRecursive(format.schema)) return "recursive schemas are not supported";
  return (
    (format && rules.problemWithClosedSchema(format.schema)) ||
    ownTools(body)
      .map(({ input_schema }) => rules.problemWithToolSchema(input_schema))
      .find(Boolean)
  );
}

function problemWithBlock(block) {
  const { type, text, source, content } = block;
  if (!BLOCK_KEYS[type]) return `unknown type of block ${type}`;
  if (unknownKey(block, ["type", ...BLOCK_KEYS[type]])) return `unknown field in a ${type} block`;
  if (block.citations?.some(({ encrypted_index }) => encrypted_index !== sign("index")))
    return "Invalid `encrypted_index`";
  if (type === "web_search_tool_result" && content.some((page) => page.encrypted_content !== sign("page"))) {
    return "Invalid `encrypted_content` in `search_result` block";
  }
  if (type.endsWith("_tool_result")) return undefined;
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

/** platform.claude.com/docs/en/agents-and-tools/tool-use/server-tools */
function problemWithServerTools(body) {
  const { messages, tools = [] } = body;
  const blocks = messages.flatMap(({ content }) => content);
  const orphan = blocks.find(
    ({ type, tool_use_id }) => /._tool_result$/.test(type) && !blocks.some(({ id }) => id === tool_use_id),
  );
  if (orphan) return `unexpected \`tool_use_id\` found in \`${orphan.type}\` blocks: ${orphan.tool_use_id}`;
  // A call may wait in a paused reply, or beside a call of the client's while only results follow it.
  const last = messages.at(-1);
  const open = last.content.every(({ type }) => type === "tool_result") ? messages.at(-2) : last;
  for (const use of waitingIn(messages)) {
    const { name, id } = use;
    if (!open.content.includes(use)) {
      return `\`${name}\` tool use with id \`${id}\` was found without a corresponding \`${name}_tool_result\` block`;
    }
    if (!tools.some((tool) => name.endsWith(tool.name))) return `a call waits, but no \`${name}\` tool was provided`;
    if (runsInContainer(body) && (body.container?.id ?? body.container) !== CONTAINER.id) {
      return "container_id is required when there are pending tool uses generated by code execution with tools.";
    }
  }
}

function problemWithHistory(body) {
  const { messages, system = [], thinking } = body;
  if (messages.length % 2 === 0 && !usesServer(messages.at(-1))) return "the last message must be the user's";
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
    open = content.flatMap(({ type, id }) => (type === "tool_use" ? id : []));
    if (content.some(({ id }) => id && (seen.has(id) || !seen.add(id)))) return "tool_use ids must be unique";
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

function resultOf({ id: tool_use_id, name }, { code }) {
  const content =
    name === "web_search"
      ? [{ type: "web_search_result", ...PAGE, encrypted_content: sign("page"), page_age: null }]
      : { type: "bash_code_execution_result", stdout: code?.output ?? "", stderr: "", return_code: 0, content: [] };
  return { type: `${name}_tool_result`, tool_use_id, content };
}

/** The server's tools do not run yet if the reply pauses, or also calls one of the client's. */
function serverBlocksOf(reply, { messages }) {
  const { search, code, finish, calls } = reply;
  const id = `srvtoolu_${messages.flatMap(({ content }) => content).length}`;
  const uses = [
    search && { type: "server_tool_use", id: `${id}s`, name: "web_search", input: { query: search } },
    code && { type: "server_tool_use", id: `${id}c`, name: "bash_code_execution", input: { command: code.source } },
  ].filter(Boolean);
  return finish === "paused" || calls ? uses : uses.flatMap((use) => [use, resultOf(use, reply)]);
}

/** A citation has no offsets: the words that it supports are a block of their own. */
function textBlocksOf({ text, cite }) {
  if (!cite) return text === undefined ? [] : [{ type: "text", text }];
  const [before, after] = text.split(cite);
  const citation = {
    type: "web_search_result_location",
    ...PAGE,
    cited_text: "Snow all day.",
    encrypted_index: sign("index"),
  };
  const blocks = [{ text: before }, { text: cite, citations: [citation] }, { text: after }];
  return blocks.filter((block) => block.text).map((block) => ({ type: "text", ...block }));
}

function blocksOf(reply, sent) {
  const { thinking, redacted, calls = [], finish } = reply;
  const body = joined(sent);
  const signature = (of) => signatureOf(body, body.messages.findLastIndex(({ role }) => role === "user") + 1, of);
  const [text, server] = [textBlocksOf(reply), serverBlocksOf(reply, body)];
  return [
    ...waitingIn(body.messages).map((use) => resultOf(use, reply)),
    ...(thinking === undefined ? [] : [{ type: "thinking", thinking, signature: signature(thinking) }]),
    ...(redacted ? [{ type: "redacted_thinking", data: signature(undefined) }] : []),
    ...(finish === "paused" || calls.length ? [...text, ...server] : [...server, ...text]),
    ...calls.map(({ name, input = {} }, index) => ({ type: "tool_use", id: `toolu_${index}`, name, input })),
  ];
}

function eventsOf(block, index) {
  const json = rules.argumentsOf(block.input);
  const [empty, deltas] = {
    text: [
      { text: "", citations: block.citations && [] },
      [
        ...(block.citations ?? []).map((citation) => ({ type: "citations_delta", citation })),
        ...wordsOf(block.text).map((text) => ({ type: "text_delta", text })),
      ],
    ],
    thinking: [
      { thinking: "", signature: "" },
      [
        ...wordsOf(block.thinking).map((thinking) => ({ type: "thinking_delta", thinking })),
        { type: "signature_delta", signature: block.signature },
      ],
    ],
    tool_use: [
      { input: {} },
      ["", json.slice(0, 3), json.slice(3)].map((partial_json) => ({ type: "input_json_delta", partial_json })),
    ],
  }[block.type.replace("server_", "")] ?? [{}, []];
  return [
    { type: "content_block_start", index, content_block: { ...block, ...empty } },
    ...deltas.map((delta) => ({ type: "content_block_delta", index, delta })),
    { type: "content_block_stop", index },
  ];
}

const promptOf = ({ cacheWrites = 1 }) => ({
  input_tokens: 6 - cacheWrites,
  cache_creation_input_tokens: cacheWrites,
  cache_read_input_tokens: 4,
});
const output = { output_tokens: 5, output_tokens_details: { thinking_tokens: 2 } };
const stopOf = ({ finish, calls }) =>
  ({ length: "max_tokens", refusal: "refusal", paused: "pause_turn" })[finish] ??
  (calls?.length ? "tool_use" : "end_turn");

const containerOf = ({ code, search }, body) => (code || (search && runsInContainer(body)) ? CONTAINER : undefined);

function view(body) {
  const { system, messages, thinking, output_config, tool_choice = { type: "auto" } } = body;
  const isOff = /disabled|between_tools/.test(thinking?.type);
  const texts = messages.flatMap(({ role, content }) => (role === "user" ? content.map(({ text }) => text) : []));
  return {
    tools: ownTools(body).map(({ name, input_schema }) => ({ name, parameters: input_schema })),
    choice: { any: "required", tool: tool_choice }[tool_choice.type] ?? tool_choice.type,
    effort: isOff ? "none" : (output_config?.effort ?? rules.levelOf(thinking?.budget_tokens)),
    temperature: body.temperature,
    limit: body.max_tokens,
    prompt: JSON.stringify([system, texts]),
    hasResult: messages.at(-1).content[0].type === "tool_result",
  };
}

export const anthropicMessages = {
  path: /^\/v1\/messages$/,
  headers: ["content-type", "x-api-key", "anthropic-version", "anthropic-dangerous-direct-browser-access"],
  problemWith: (body, request) =>
    (rules.hasHalfPair(body) && "half a surrogate pair") ||
    problemWithSettings(body, request) ||
    problemWithHistory(joined(body)) ||
    problemWithServerTools(joined(body)),
  errorBody: ({ message }) => ({ type: "error", error: { type: "invalid_request_error", message } }),
  view,
  isStream: (body) => body.stream,
  events: (reply, body) =>
    [
      {
        type: "message_start",
        message: { role: "assistant", content: [], usage: { ...promptOf(reply), output_tokens: 1 } },
      },
      { type: "ping" },
      ...blocksOf(reply, body).flatMap(eventsOf),
      {
        type: "message_delta",
        delta: { stop_reason: stopOf(reply), container: containerOf(reply, body) },
        usage: { input_tokens: null, ...output },
      },
      { type: "message_stop" },
    ].map(named),
  error: (message) => named({ type: "error", error: { type: "overloaded_error", message } }),
  whole: (reply, body) => ({
    type: "message",
    role: "assistant",
    content: blocksOf(reply, body),
    stop_reason: stopOf(reply),
    container: containerOf(reply, body),
    usage: { ...promptOf(reply), ...output },
  }),
};
