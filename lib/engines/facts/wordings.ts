// How servers word their errors. A status does not tell these apart: each of them comes as HTTP 400 from some server.
// Sources: dist/utils/overflow.js and retry.js in @earendil-works/pi-ai 1.10.0, and each server's own message.

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"), "i");

export const BAD_KEY = anyOf(
  /api.?key.{0,12}(not.valid|invalid|expired|revoked|disabled|leaked)/, // Google, xAI
  /(incorrect|invalid|missing|wrong).{0,3}api.?key/, // OpenAI, xAI, Groq
  /authentication.(error|fail)|organization.{0,12}(disabled|restricted)/, // Anthropic, DeepSeek, Groq
);

export const NO_CREDIT = anyOf(
  /insufficient.(quota|balance|credit|fund)|no credit|out of (credit|budget)/, // OpenAI, DeepSeek, OpenRouter
  /credit balance|balance is (too low|insufficient)|reached your.{0,20} usage limit/, // Anthropic
  /available credits|any credits|credits are depleted|spend(ing)?.(limit|cap)/, // xAI, Google
  /billing.(hard.limit|not.active|error)|budget.{0,10}exceeded|arrearage/, // OpenAI, LiteLLM, DashScope
);

/** No wait that such an error names can help. Google, Groq and OpenRouter. */
export const LONG_QUOTA = /per.?(day|month)|daily|monthly|\b[RT]PD\b/i;

export const OVERFLOW = anyOf(
  /context.?(length|window|size|limit)|reduce the length of the messages/, // OpenAI, llama.cpp, Mistral, Groq
  /(prompt|input)( is)? too long|prompt exceeds|request_too_large/, // Anthropic, Bedrock, z.ai
  /max(imum)?.(prompt|model|allowed.input|input|sequence).len/, // xAI, vLLM, OpenRouter
  /token count.*exceeds|token limit|too many (input )?tokens/, // Google, Copilot, Kimi
  /range of input length|body exceeds|inputs. (tokens \+|must have less)/, // DashScope, gateways, TGI
);

/** It is worded as a rate limit, but no wait makes the request fit. OpenAI and Groq. */
export const ABOVE_RATE_LIMIT = /request too large.*per min/i;

/** Azure, OpenAI, OpenRouter, DashScope and DeepSeek. */
export const FILTERED = /content.?(filter|management|policy|exists risk)|moderation|flagged|data.?inspection/i;

export const UNKNOWN_MODEL =
  /model.{0,100}(not.found|not.exist|decommissioned)|(invalid|unknown|no such|not a valid).model/i;

/** OpenRouter, llama.cpp, Ollama and vLLM. */
export const NO_VISION = /support (image|multimodal|vision)|image input is not supported|not a multimodal/i;

/** The model's slip, which the server reports as an error. Groq, Ollama and llama.cpp. */
export const BAD_CALL = /tool_use_failed|tool call validation|(parsing|to parse) tool call|output_parse_failed/i;

/** llama.cpp and chat templates refuse a request with HTTP 500, and OpenRouter with 404. */
export const NOT_SUPPORTED = /(not |un)supported|that (support|can handle)|requires --/i;
