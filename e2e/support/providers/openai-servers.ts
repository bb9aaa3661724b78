// OpenAI's models, on both of its APIs. The wordings are those of public bug reports.
import { chatDialect } from "./chat-dialect.ts";
import { sse } from "./openai-chat.ts";
import { responsesApi } from "./openai-responses.ts";
import { unknownKey } from "./rules.ts";

const LEVELS = ["low", "medium", "high"];

/**
 * From the catalogs of @ai-sdk/openai 4.0.133 and @earendil-works/pi-ai 1.10.0. `usual` is the effort when none is sent.
 * With `toolsNeedNone`, chat completions take tools at no other: github.com/openai/openai-openapi/issues/541.
 */
export const OPENAI_MODELS = {
  "gpt-4.1": { limit: 32_768 },
  "gpt-5-mini": { efforts: ["minimal", ...LEVELS], usual: "medium" },
  "gpt-5.4-mini": { efforts: ["none", ...LEVELS, "xhigh"], usual: "none", toolsNeedNone: true },
  "gpt-5.4-pro": { efforts: ["medium", "high", "xhigh"], usual: "medium", responsesOnly: true },
  "gpt-5.6-luna": { efforts: ["none", ...LEVELS, "xhigh", "max"], usual: "medium", toolsNeedNone: true },
  "gpt-6.2-sol": { efforts: [...LEVELS, "xhigh", "max"], usual: "medium", toolsNeedNone: true },
};

/** Of ChatCompletionCreateParams in the openai package, those that bear on an agent. */
const CHAT_KEYS = (
  "model messages stream stream_options tools tool_choice parallel_tool_calls response_format reasoning_effort " +
  "temperature top_p max_tokens max_completion_tokens store prompt_cache_key"
).split(" ");

const listed = (values) => values.map((value, at) => `${at === values.length - 1 ? "and " : ""}'${value}'`).join(", ");
const badValue = (param, words) => ({ param, code: "unsupported_value", message: `Unsupported value: ${words}` });
const badParameter = (param, advice = "") => ({
  param,
  code: "unsupported_parameter",
  message: `Unsupported parameter: '${param}' is not supported with this model.${advice}`,
});
const reasons = (effort, { usual = "none" }) => (effort ?? usual) !== "none";

function refusesChat(body, facts) {
  const { model, reasoning_effort: effort, temperature, tools, max_tokens, max_completion_tokens } = body;
  const { efforts, limit = 128_000 } = facts;
  const extra = unknownKey(body, CHAT_KEYS);
  const asked = max_completion_tokens ?? max_tokens;
  if (facts.responsesOnly) {
    const message = "This model is only supported in v1/responses and not in v1/chat/completions.";
    return { status: 404, param: "model", message };
  }
  if (extra) return { param: extra, code: "unknown_parameter", message: `Unknown parameter: '${extra}'.` };
  if (effort && !efforts) return "Unrecognized request argument supplied: reasoning_effort";
  if (effort && !efforts.includes(effort)) {
    const words = `'reasoning_effort' does not support '${effort}' with this model. Supported values are: ${listed(efforts)}.`;
    return badValue("reasoning_effort", words);
  }
  if (tools && facts.toolsNeedNone && reasons(effort, facts)) {
    // This advice is given even for a model that refuses "none".
    const message = `Function tools with reasoning_effort are not supported for ${model} in /v1/chat/completions. To use function tools, use /v1/responses or set reasoning_effort to 'none'.`;
    return { param: "reasoning_effort", message };
  }
  if (max_tokens && efforts) return badParameter("max_tokens", " Use 'max_completion_tokens' instead.");
  if (asked > limit) {
    const message = `max_tokens is too large: ${asked}. This model supports at most ${limit} completion tokens, whereas you provided ${asked}.`;
    return { param: "max_tokens", code: "invalid_value", message };
  }
  if ((temperature ?? 1) !== 1 && reasons(effort, facts)) {
    const words = `'temperature' does not support ${temperature} with this model. Only the default (1) value is supported.`;
    return badValue("temperature", words);
  }
}

function refusesResponses({ model, reasoning: { effort } = {}, temperature, include }, facts) {
  const { efforts } = facts;
  if (effort && !efforts) return badParameter("reasoning.effort");
  if (effort && !efforts.includes(effort)) {
    const words = `'${effort}' is not supported with the '${model}' model. Supported values are: ${listed(efforts)}.`;
    return badValue("reasoning.effort", words);
  }
  if (!efforts && include?.includes("reasoning.encrypted_content")) {
    return { param: "include", message: "Encrypted content is not supported with this model." };
  }
  if ((temperature ?? 1) !== 1 && reasons(effort, facts)) return badParameter("temperature");
}

const responses = {
  ...responsesApi,
  problemWith: (body) =>
    refusesResponses(body, OPENAI_MODELS[body.model]) || responsesApi.problemWith({ ...body, temperature: undefined }),
};

export const openaiApis = [chatDialect({ refuses: refusesChat }, OPENAI_MODELS), responses];

/** Azure's stream begins with the verdict of its filter, in an event that has no choice. */
const verdict = { id: "", choices: [], prompt_filter_results: [{ prompt_index: 0, content_filter_results: {} }] };
export const azureApis = [chatDialect({ refuses: refusesChat, opening: [sse(verdict)] }, OPENAI_MODELS), responses];
