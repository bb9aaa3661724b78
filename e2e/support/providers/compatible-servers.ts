// The OpenAI-compatible servers. A wording with no source beside it is that of public bug reports.
import { CANNOT_FORCE } from "./anthropic-messages.ts";
import { chatDialect, USAGE } from "./chat-dialect.ts";
import { sign, unknownKey } from "./rules.ts";

const LEVELS = ["low", "medium", "high"];

const server = (models, dialect) => ({ models: Object.keys(models), rules: chatDialect(dialect, models) });
const forces = ({ tool_choice = "auto" }) => tool_choice !== "auto" && tool_choice !== "none";
const hasSchema = ({ response_format }) => response_format?.type === "json_schema";
const limitOf = (body) => body.max_completion_tokens ?? body.max_tokens;
const replies = ({ messages }) => messages.filter(({ role }) => role === "assistant");
const inField = (field) => (text) => ({ [field]: text });
/** Usage comes unasked, with the reason for finishing. */
const withLast = (last, usage) => [{ ...last, usage }];

/** The first field of a message that is not among `keys`. */
function extraField({ messages }, keys) {
  const allowed = ["role", "content", "name", "tool_calls", "tool_call_id", ...keys];
  const index = messages.findIndex((message) => unknownKey(message, allowed));
  return index < 0 ? undefined : { index, role: messages[index].role, key: unknownKey(messages[index], allowed) };
}

/** ToolProperty in Ollama's api/types.go has no other field: github.com/ollama/ollama/issues/11444. */
function stripped({ type, description, enum: members, items, required, anyOf, properties }) {
  const inner = properties && Object.entries(properties).map(([name, schema]) => [name, stripped(schema)]);
  const kept = { type, description, enum: members, items, required };
  return { ...kept, anyOf: anyOf?.map(stripped), properties: inner && Object.fromEntries(inner) };
}

export const ollama = server(
  { qwen3: { thinks: true }, "llama3.2": {} },
  {
    // ChatHandler in server/routes.go.
    refuses: ({ model, reasoning_effort = "none" }, { thinks }) =>
      !thinks && reasoning_effort !== "none" && `"${model}" does not support thinking`,
    // ChatCompletionRequest in openai/openai.go has no tool_choice, and no max_completion_tokens.
    // A schema holds the whole reply: github.com/ollama/ollama/issues/11037.
    sees: ({ tools }, body) => ({
      tools: tools.map((tool) => ({ ...tool, parameters: stripped(tool.parameters) })),
      choice: "auto",
      limit: body.max_tokens,
      isHeld: hasSchema(body),
    }),
    thought: inField("reasoning"),
  },
);

export const llamaCpp = server(
  { "Qwen3.5-9B-Q4_K_M.gguf": {} },
  {
    // A named choice is taken for "auto": github.com/ggml-org/llama.cpp/issues/26535.
    sees: ({ choice }) => ({ choice: choice.name ? "auto" : choice }),
    errorBody: ({ status, message }) => ({ error: { code: status, message, type: "invalid_request_error" } }),
    thought: inField("reasoning_content"),
  },
);

export const vllm = server(
  { "Qwen/Qwen3.5-27B": {}, "openai/gpt-oss-20b": { isHarmony: true } },
  {
    refuses(body, { isHarmony }) {
      // Raised where vLLM builds a Harmony prompt.
      if (isHarmony && body.reasoning_effort === "none") return "Harmony does not support reasoning_effort='none'";
      const asked = limitOf(body);
      if (asked > 32_758) {
        return `'max_tokens' or 'max_completion_tokens' is too large: ${asked}. This model's maximum context length is 32768 tokens and your request has 10 input tokens (${asked} > 32768 - 10).`;
      }
    },
    errorBody: ({ status, message }) => ({ error: { message, type: "BadRequestError", param: null, code: status } }),
    // github.com/vllm-project/vllm/issues/39929
    sees: (_, body) => ({ isHeld: hasSchema(body) && !forces(body) }),
    thought: inField("reasoning"),
    callId: (serial) => `chatcmpl-tool-${serial}`,
  },
);

export const lmStudio = server(
  { "qwen/qwen3.5-9b": {} },
  {
    // github.com/lmstudio-ai/lmstudio-bug-tracker/issues/670
    refuses: ({ tool_choice }) =>
      typeof tool_choice === "object" &&
      "Invalid tool_choice type: 'object'. Supported string values: none, auto, required",
    errorBody: ({ message }) => ({ error: message }),
    thought: inField("reasoning_content"),
    callId: String,
  },
);

const routedEffort = ({ reasoning, reasoning_effort }) =>
  reasoning?.enabled === false ? "none" : (reasoning?.effort ?? reasoning_effort);
const isSigned = (message, model) => message.reasoning_details?.some(({ signature }) => signature === sign(model));

/** The models are from the catalog of @earendil-works/pi-ai 1.10.0, the replies from @openrouter/ai-sdk-provider 3.1.0. */
export const openRouter = server(
  {
    "anthropic/claude-sonnet-5.5": { mustReason: true, cannotForce: true },
    "google/gemini-3.8-flash": { mustReason: true, wantsSignature: true },
    "openai/gpt-6-sol": {},
  },
  {
    refuses(body, { mustReason, cannotForce, wantsSignature }) {
      if (mustReason && routedEffort(body) === "none") {
        return "Reasoning is mandatory for this endpoint and cannot be disabled.";
      }
      if (cannotForce && forces(body)) return { upstream: "Anthropic", message: CANNOT_FORCE };
      const { messages, model } = body;
      const turn = messages.slice(messages.findLastIndex(({ role }) => role === "user"));
      if (wantsSignature && turn.some((message) => message.tool_calls && !isSigned(message, model))) {
        return { upstream: "Google", message: "Function call is missing a thought_signature in functionCall parts." };
      }
    },
    // github.com/cline/cline/issues/13194
    errorBody({ status: code, message, upstream }) {
      const metadata = { raw: JSON.stringify({ error: { message } }), provider_name: upstream };
      return { error: upstream ? { message: "Provider returned error", code, metadata } : { message, code } };
    },
    sees: (_, body) => ({ effort: routedEffort(body) }),
    thought: (text, { model }) => ({
      reasoning: text,
      reasoning_details: [{ type: "reasoning.text", text, signature: sign(model), index: 0 }],
    }),
    // Claude caches nothing without a marker.
    usage: (_, body) => ({
      ...USAGE,
      cost: 0.25,
      prompt_tokens_details: { cache_write_tokens: JSON.stringify(body).includes('"cache_control"') ? 6 : 0 },
    }),
    opening: [": OPENROUTER PROCESSING\n\n"],
    closing: (last, usage) => [last, { choices: [], usage }],
  },
);

/** resources/chat/completions.d.ts in groq-sdk 1.6.0. */
export const groq = server(
  {
    "openai/gpt-oss-120b": { efforts: LEVELS, limit: 65_536, takesSchema: true },
    "qwen/qwen3.8-27b": { efforts: ["none", "default", ...LEVELS], limit: 16_384, takesSchema: true },
    // github.com/earendil-works/pi/issues/1745
    "qwen/qwen3.6-27b": { efforts: ["none", "default"], limit: 16_384 },
    "llama-3.3-70b-versatile": { limit: 32_768 },
  },
  {
    refuses(body, { efforts, limit, takesSchema }) {
      const { reasoning_effort: effort, response_format, tools } = body;
      const extra = extraField(body, ["reasoning"]);
      const field = ["reasoning", "thinking", "cache_control", "chat_template_kwargs"].find((key) => key in body);
      if (field) return `property '${field}' is unsupported`;
      if (extra) {
        const at = `'messages.${extra.index}'`;
        return `${at} : for 'role:${extra.role}' the following must be satisfied[(${at} : property '${extra.key}' is unsupported)]`;
      }
      if (effort && !efforts) return "`reasoning_effort` is not supported with this model";
      if (effort && !efforts.includes(effort)) {
        const names = efforts.map((name) => `\`${name}\``);
        return `\`reasoning_effort\` must be one of ${new Intl.ListFormat("en", { type: "disjunction" }).format(names)}`;
      }
      if (response_format && tools) {
        return { param: "response_format", message: "json mode cannot be combined with tool/function calling" };
      }
      if (hasSchema(body) && !takesSchema) {
        return { param: "response_format", message: "This model does not support response format `json_schema`." };
      }
      if (limitOf(body) > limit) {
        const param = body.max_tokens ? "max_tokens" : "max_completion_tokens";
        const message = `\`${param}\` must be less than or equal to \`${limit}\`, the maximum value for \`${param}\` is less than the \`context_window\` for this model`;
        return { param, message };
      }
    },
    thought: inField("reasoning"),
    closing: (last, usage) => [{ ...last, x_groq: { id: "req_1", usage } }],
  },
);

const deepSeekThinks = ({ thinking }) => thinking?.type !== "disabled";

/** api-docs.deepseek.com/guides/thinking_mode: it thinks unless `thinking` says not to, and "none" is no effort. */
export const deepSeek = server(
  { "deepseek-flash": {}, "deepseek-v4-pro": {} },
  {
    refuses(body) {
      if (body.reasoning_effort === "none") {
        return "Failed to deserialize the JSON body into the target type: reasoning_effort: unknown variant `none`, expected one of `high`, `low`, `medium`, `max`, `xhigh`";
      }
      if (hasSchema(body)) return "This response_format type is unavailable now";
      if (body.max_tokens > 393_216) return "Invalid max_tokens value, the valid range of max_tokens is [1, 393216]";
      if (!deepSeekThinks(body)) return undefined;
      // github.com/deepseek-ai/DeepSeek-V3/issues/1376
      if (forces(body)) return "Thinking mode does not support this tool_choice";
      // github.com/danny-avila/LibreChat/issues/12836. An empty string will do, as @ai-sdk/deepseek sends it.
      if (body.tools && replies(body).some(({ reasoning_content }) => typeof reasoning_content !== "string")) {
        return "The `reasoning_content` in the thinking mode must be passed back to the API.";
      }
    },
    errorBody: ({ message }) => ({
      error: { message, type: "invalid_request_error", param: null, code: "invalid_request_error" },
    }),
    sees: ({ effort }, body) => ({ effort: deepSeekThinks(body) ? effort : "none", limit: body.max_tokens }),
    thought: (text, body) => (deepSeekThinks(body) ? { reasoning_content: text } : {}),
    usage: () => ({ ...USAGE, prompt_cache_hit_tokens: 4, prompt_cache_miss_tokens: 6 }),
    closing: withLast,
  },
);

const MISTRAL_KEYS = (
  "model messages stream tools tool_choice parallel_tool_calls response_format reasoning_effort temperature top_p " +
  "max_tokens random_seed safe_prompt stop"
).split(" ");
const forbidden = (...path) => ({ status: 422, path, message: `${path.join(".")}: Extra inputs are not permitted` });

/** The models are from the catalog of @earendil-works/pi-ai 1.10.0, the replies from @ai-sdk/mistral 4.0.93. */
export const mistral = server(
  {
    "mistral-small-latest": { efforts: ["high", "none"] },
    "mistral-large-latest": { efforts: LEVELS },
    "ministral-8b-latest": {},
  },
  {
    refuses(body, { efforts }) {
      const { messages, reasoning_effort: effort } = body;
      const extra = extraField(body, ["prefix"]);
      if (unknownKey(body, MISTRAL_KEYS)) return forbidden(unknownKey(body, MISTRAL_KEYS));
      if (extra) return forbidden("messages", extra.index, extra.role, extra.key);
      if (effort && !efforts) return "reasoning_effort is not enabled for this model";
      if (effort && !efforts.includes(effort)) {
        const names = efforts.map((name) => `<ReasoningEffort.${name}: '${name}'>`).join(", ");
        return `reasoning_effort ${effort} is not supported for this model, supported values: [${names}]`;
      }
      if (hasSchema(body) && forces(body)) {
        return "`json_schema` response type with tools is only compatible with `tool_choice: auto`";
      }
      const odd = messages.flatMap(({ tool_calls = [] }) => tool_calls).find(({ id }) => !/^[a-z\d]{9}$/i.test(id));
      if (odd) return `Tool call id was ${odd.id} but must be a-z, A-Z, 0-9, with a length of 9.`;
      if (messages.some(({ role }, index) => role === "user" && messages[index - 1]?.role === "tool")) {
        return "Unexpected role 'user' after role 'tool'";
      }
    },
    // github.com/earendil-works/pi/issues/3096. The message of a 422 is an object.
    errorBody({ message, path }) {
      const error = { object: "error", message, type: "invalid_request_invalid_args", param: null, code: "3051" };
      if (!path) return error;
      const detail = [{ type: "extra_forbidden", loc: ["body", ...path], msg: "Extra inputs are not permitted" }];
      return { ...error, message: { detail }, type: "invalid_request_error", code: null };
    },
    thought: (text) => ({ content: [{ type: "thinking", thinking: [{ type: "text", text }] }] }),
    callId: (serial) => `${serial}`.padStart(9, "m"),
    closing: withLast,
  },
);
