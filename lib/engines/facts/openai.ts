// The models and servers that speak OpenAI's two APIs. Sources:
//   catalog  src/openai-model-catalog.ts in @ai-sdk/openai 4.0.133
//   pi       dist/providers/data and dist/api/openai-completions.js in @earendil-works/pi-ai 1.10.0
import { type Effort, LOCAL_HOST, NO_SIGNATURE, type Row, SLOW_SERVER } from "./facts.js";

const ALWAYS_THINKS: readonly Effort[] = ["low", "medium", "high"];

const MODELS: readonly Row[] = [
  // OpenAI. Windows are from pi, as the smallest input window of each family. All else is from the catalog.
  { model: /^(gpt-(?!oss)|o\d|chat-latest)/, outputSchema: "always", strictSchemas: true, contextWindow: 128_000 },
  {
    model: /^(gpt-(?!oss|[34])|o\d|chat-latest)/,
    outputLimitField: "max_completion_tokens",
    fixedTemperature: true,
    thinksByDefault: true,
  },
  { model: /^(gpt-(?!oss|[34])|chat-latest)/, contextWindow: 272_000 },
  { model: /^gpt-4\.1/, contextWindow: 1_000_000 },
  { model: /^gpt-3/, contextWindow: 16_385 },
  { model: /^gpt-4(-\d{4})?$/, contextWindow: 8192 },
  { model: /^gpt-(5\.[4-9]|[6-9])/, thinkingRulesOut: "tools" },
  { model: /^o\d|gpt-oss|^gpt-(5(\.2)?-codex|6\.[1-9]-sol|.*-(astra|cyber))/, efforts: ALWAYS_THINKS },
  { model: /^gpt-5(-mini|-nano|-\d|$)/, efforts: ["minimal", ...ALWAYS_THINKS] },
  { model: /^(gpt-.*|o\d)-(pro|codex)/, responsesOnly: true },
  { model: /^gpt-5\..*-pro/, efforts: ["medium", "high"] },
  { model: /^gpt-5-pro/, efforts: ["high"] },
  { model: /^gpt-5.*-chat/, efforts: ["medium"], contextWindow: 128_000 },
  { model: /^(gpt-[34]|chatgpt|gpt-5-chat)/, efforts: [], thinksByDefault: false, refuses: ["include"] },

  // Source: Ollama's server/routes.go and groq-sdk 1.6.0, which refuse an effort for a model that cannot think.
  { model: /^llama-?[34]/, efforts: [] },
  // Source: convert-to-deepseek-chat-messages.ts in @ai-sdk/deepseek 3.0.94.
  { model: /^deepseek-(?!r1)/, demandsReasoning: true },
  // Source: the role order that mistral-common's validator enforces.
  { model: /[a-z]stral|[ip]xtral/, needsReplyAfterResult: true },
  // Source: ai.google.dev/gemini-api/docs/thought-signatures.
  { model: /^gemini-/, unsignedCall: { extra_content: { google: { thought_signature: NO_SIGNATURE } } } },
  // Source: the prompt-caching pages of LiteLLM and Vercel's AI Gateway.
  { model: /claude/, cacheMarker: "message" },
  // Ollama's `name:tag`, wherever it is hosted. Source: ToolProperty in its api/types.go.
  { model: /^[^/:]+:[^/:]+$/, plainSchemas: true },
];

const SERVERS: readonly Row[] = [
  // Source: the catalog. Azure's models go by the names of their deployments.
  {
    server: /^[^/]*(openai|azure)\.com\//,
    hasResponses: true,
    outputLimitField: "max_completion_tokens",
    outputSchema: "always",
    strictSchemas: true,
  },
  // Source: cache_control in dist/index.d.ts of @openrouter/ai-sdk-provider 3.1.0.
  { server: /^openrouter\.ai/, model: /claude|anthropic/, cacheMarker: "request" },
  // Source: pi.
  { server: /^openrouter\.ai/, model: /(sonnet|opus)-5\.[5-9]|fable|gemini-[3-9]/, efforts: ALWAYS_THINKS },
  { server: /^openrouter\.ai/, model: /(sonnet|opus)-5\.[5-9]|fable-5\./, toolChoices: ["none"] },

  // Source: resources/chat/completions.d.ts in groq-sdk 1.6.0, and pi.
  {
    server: /^api\.groq\.com/,
    contextWindow: 131_072,
    outputSchema: "never",
    refuses: ["reasoning_content", "reasoning_details"],
  },
  { server: /^api\.groq\.com/, model: /gpt-oss/, outputSchema: "strict, alone and unstreamed", strictSchemas: true },
  { server: /^api\.groq\.com/, model: /qwen3(-|\.[0-7])/, efforts: ["none"] },

  // Source: deepseek-chat-language-model.ts in @ai-sdk/deepseek 3.0.94, and pi.
  {
    server: /^api\.deepseek\.com/,
    outputSchema: "never",
    efforts: ["none", "low", "high"],
    thinkingOff: "disabled",
    thinksByDefault: true,
    thinkingRulesOut: "forced calls",
    fixedTemperature: true,
    contextWindow: 1_000_000,
    maxOutputTokens: 384_000,
  },
  { server: /^api\.deepseek\.com/, model: /-chat/, thinksByDefault: false },

  // Source: pi. Mistral sends usage unasked.
  {
    server: /^[^/]*mistral\.ai/,
    refuses: ["stream_options", "reasoning", "reasoning_content"],
    efforts: ["none", "high"],
  },
  { server: /^[^/]*mistral\.ai/, model: /^mistral-large/, efforts: ALWAYS_THINKS },
  { server: /^[^/]*mistral\.ai/, model: /^(code|mini|dev)stral|xtral|large-2/, efforts: [] },
  { server: /^[^/]*mistral\.ai/, model: /^m[a-z]+stral.*latest|^codestral/, contextWindow: 131_072 },
  { server: /^api\.x\.ai/, model: /^grok-4\.[5-9]/, efforts: ALWAYS_THINKS, contextWindow: 500_000 },

  { server: LOCAL_HOST, ...SLOW_SERVER },
  // Ollama. Source: ChatCompletionRequest in its openai/openai.go, which has no tool_choice, and its api/types.go.
  {
    server: /:11434\/|^ollama\.com/,
    isOllama: true,
    toolChoices: [],
    plainSchemas: true,
    outputSchema: "alone",
    outputLimitField: "max_tokens",
    ...SLOW_SERVER,
  },
  // llama.cpp and LM Studio read only a string. Source: tools/server/server-common.cpp in llama.cpp.
  { server: /:(8080|1234)\//, toolChoices: ["none", "required"] },
];

export const OPENAI_ROWS: readonly Row[] = [...MODELS, ...SERVERS];

/** Azure's deployment URLs take a key in a header of their own. Source: AzureOpenAI in the openai package. */
export const AZURE_DEPLOYMENT = /\/openai\/deployments\//;
