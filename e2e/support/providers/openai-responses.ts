// OpenAI's Responses API as a strict server speaks it, for a client that stores nothing on it.
import * as rules from "./rules.ts";

const { PAGE, named, sign, unknownKey, wordsOf } = rules;

const KEYS =
  "model input instructions stream store include reasoning temperature max_output_tokens text tools tool_choice".split(
    " ",
  );
const ITEM_KEYS = {
  message: ["role", "content", "phase"],
  reasoning: ["id", "summary", "content", "encrypted_content"],
  function_call: ["call_id", "name", "arguments"],
  function_call_output: ["call_id", "output"],
  // ResponseInputItem in the openai package. An image comes with more fields than it may go back with:
  // github.com/Yeachan-Heo/gajae-code/issues/1688.
  web_search_call: ["id", "status", "action"],
  code_interpreter_call: ["id", "status", "code", "container_id", "outputs"],
  image_generation_call: ["id", "status", "result"],
};
/** Nothing is stored, so an item must bring its own content: github.com/anomalyco/opencode/pull/40943. */
const CONTENT_KEY = { web_search_call: "action", code_interpreter_call: "code", image_generation_call: "result" };

const functionsOf = ({ tools }) => tools?.filter(({ type }) => type === "function");
const unknown = (param) => ({ message: `Unknown parameter: '${param}'.`, param, code: "unknown_parameter" });
const notStored = (id) => ({
  status: 404,
  param: "input",
  message: `Item with id '${id}' not found. Items are not persisted when \`store\` is set to false. Try again with \`store\` set to true, or remove this item from your input.`,
});

function problemWithSettings(body) {
  const { tools, tool_choice, text, reasoning } = body;
  if (unknownKey(body, KEYS)) return unknown(unknownKey(body, KEYS));
  if (body.store !== false) return "store must be false";
  if (body.max_output_tokens < 16) return "max_output_tokens is below the minimum";
  if (body.include?.includes("reasoning.encrypted_content") && /^gpt-4/.test(body.model))
    return "this model has nothing to include";
  if (tools?.length === 0 || (tool_choice && !tools)) return "tools must not be empty";
  if (functionsOf(body)?.some(({ strict }) => strict !== false))
    return "strict mode would make every argument required";
  const schemas = functionsOf(body)?.map(({ parameters }) => parameters);
  return rules.problemWithOpenAI(body, schemas, text?.format, reasoning?.effort);
}

function problemWithHistory({ input, model }) {
  if (input[0].role !== "user") return "the first item must be the user's";
  const seen = new Set();
  const open = new Set();
  for (const [index, item] of input.entries()) {
    const { type = "message", role, call_id: id } = item;
    const content = item.content ?? item.output;
    if (type === "item_reference" || (CONTENT_KEY[type] && !item[CONTENT_KEY[type]])) return notStored(item.id);
    if (!ITEM_KEYS[type]) return `unknown type of item ${index}`;
    const extra = unknownKey(item, ["type", ...ITEM_KEYS[type]]);
    if (extra) return unknown(`input[${index}].${extra}`);
    if (role === "assistant" && Array.isArray(content) && content.some((part) => part.type.startsWith("input_"))) {
      return `item ${index} takes only output_text and refusal`;
    }
    if (type === "message" && !content.length) return `item ${index} is empty`;
    if (Array.isArray(content) && role !== "assistant" && type !== "reasoning") {
      const isValid = (part) =>
        ({
          input_text: part.text,
          input_file: part.filename && part.file_data,
          input_image: part.detail && !/svg/.test(part.image_url),
        })[part.type];
      if (!content.every(isValid)) return `bad content in item ${index}`;
    }
    if (role === "user" && open.size) return "a call has no output";
    if (type === "reasoning") {
      if (item.encrypted_content !== sign(model, item.id, item.summary)) return "The encrypted content is not valid";
      if (!input[index + 1] || input[index + 1].role === "user") return "reasoning lacks its following item";
    }
    if (type === "function_call") {
      if (!/^[\w-]{1,64}$/.test(id) || seen.has(id)) return `call id "${id}" is illegal or repeated`;
      if (!rules.isSafeName(item.name) || !rules.isJsonObject(item.arguments)) return `bad call in item ${index}`;
      seen.add(id);
      open.add(id);
    }
    if (type === "function_call_output" && !open.delete(id)) return `no call for output ${id}`;
  }
  return open.size ? "a call has no output" : undefined;
}

function hostedItemsOf({ search, code, image }, { input, include }) {
  const item = (type, prefix, fields) => ({ type, id: `${prefix}_${input.length}`, status: "completed", ...fields });
  const outputs = include?.includes("code_interpreter_call.outputs") ? [{ type: "logs", logs: code?.output }] : null;
  return [
    search && item("web_search_call", "ws", { action: { type: "search", query: search } }),
    code && item("code_interpreter_call", "ci", { code: code.source, container_id: "cntr_1", outputs }),
    image &&
      item("image_generation_call", "ig", {
        action: "generate",
        output_format: "png",
        revised_prompt: "A dot",
        result: image,
      }),
  ].filter(Boolean);
}

function outputTextOf({ text, cite }) {
  if (!cite) return { type: "output_text", text };
  const start_index = text.indexOf(cite);
  const annotation = { type: "url_citation", ...PAGE, start_index, end_index: start_index + cite.length };
  return { type: "output_text", text, annotations: [annotation] };
}

function itemsOf(reply, body) {
  const { thinking, text, calls = [], finish } = reply;
  const { model, input, include } = body;
  const id = `rs_${input.length}`;
  const summary = thinking ? [{ type: "summary_text", text: thinking }] : [];
  const encrypted_content = include?.includes("reasoning.encrypted_content") ? sign(model, id, summary) : null;
  const content = [finish === "refusal" ? { type: "refusal", refusal: text } : outputTextOf(reply)];
  const phase = calls.length ? "commentary" : "final_answer";
  return [
    ...(thinking === undefined ? [] : [{ type: "reasoning", id, summary, encrypted_content }]),
    ...hostedItemsOf(reply, body),
    ...(text === undefined ? [] : [{ type: "message", id: "msg", role: "assistant", phase, content }]),
    ...calls.map(({ name, input: args }, index) => ({
      type: "function_call",
      id: `fc_${index}`,
      call_id: `call_${index}`,
      name,
      arguments: rules.argumentsOf(args),
    })),
  ];
}

function hostedEventsOf(item, output_index) {
  const { type, id } = item;
  return [
    { type: "response.output_item.added", output_index, item: { type, id, status: "in_progress" } },
    ...["in_progress", "completed"].map((stage) => ({ type: `response.${type}.${stage}`, output_index, item_id: id })),
    { type: "response.output_item.done", output_index, item },
  ];
}

function eventsOf(item, output_index) {
  if (CONTENT_KEY[item.type]) return hostedEventsOf(item, output_index);
  const { summary, content: [part] = [], arguments: json } = item;
  const [empty, channel, deltas] = summary
    ? [{ summary: [], encrypted_content: "unfinished" }, "reasoning_summary_text", wordsOf(summary[0]?.text)]
    : part
      ? [{ content: [] }, part.type, wordsOf(part.text ?? part.refusal)]
      : [{ arguments: "" }, "function_call_arguments", [json.slice(0, 3), json.slice(3)]];
  return [
    { type: "response.output_item.added", output_index, item: { ...item, ...empty } },
    ...deltas.map((delta) => ({ type: `response.${channel}.delta`, output_index, item_id: item.id, delta })),
    ...(part?.annotations ?? []).map((annotation, annotation_index) => ({
      type: "response.output_text.annotation.added",
      output_index,
      item_id: item.id,
      content_index: 0,
      annotation_index,
      annotation,
    })),
    { type: "response.output_item.done", output_index, item },
  ];
}

function whole(reply, body) {
  const reason = { length: "max_output_tokens", safety: "content_filter" }[reply.finish];
  return {
    object: "response",
    status: reason ? "incomplete" : "completed",
    error: null,
    incomplete_details: reason ? { reason } : null,
    output: itemsOf(reply, body),
    usage: {
      input_tokens: 10,
      input_tokens_details: { cached_tokens: 4, cache_write_tokens: reply.cacheWrites ?? 0 },
      output_tokens: 5,
      output_tokens_details: { reasoning_tokens: 2 },
    },
  };
}

function view(body) {
  const { input, instructions, tool_choice = "auto" } = body;
  const isPrompt = ({ role }) => role && role !== "assistant";
  return {
    tools: functionsOf(body) ?? [],
    choice: tool_choice,
    effort: body.reasoning?.effort,
    temperature: body.temperature,
    limit: body.max_output_tokens,
    prompt: JSON.stringify([instructions, input.filter(isPrompt)]),
    hasResult: input.findLast((item) => !isPrompt(item))?.type === "function_call_output",
  };
}

export const responsesApi = {
  path: /\/responses$/,
  headers: ["content-type", "authorization"],
  problemWith: (body) =>
    (rules.hasHalfPair(body) && "half a surrogate pair") || problemWithSettings(body) || problemWithHistory(body),
  errorBody: ({ message, param = null, code = null }) => ({
    error: { message, type: "invalid_request_error", param, code },
  }),
  view,
  isStream: (body) => body.stream,
  events(reply, body) {
    const response = whole(reply, body);
    return [
      { type: "response.created", response: { status: "in_progress", output: [] } },
      ...response.output.flatMap(eventsOf),
      { type: `response.${response.status}`, response },
    ].map(named);
  },
  error: (message) =>
    named({ type: "response.failed", response: { status: "failed", error: { code: "server_error", message } } }),
  whole,
};
