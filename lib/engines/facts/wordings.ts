// How servers word their errors. A status does not tell these apart: each of them comes as HTTP 400 from some server.
// Sources: dist/utils/overflow.js and retry.js in @earendil-works/pi-ai 1.10.0, and each server's own message.

const anyOf = (...patterns: RegExp[]): RegExp => new RegExp(patterns.map(({ source }) => source).join("|"), "i");

export const BAD_KEY = anyOf(
  /api.?key.{0,12}(not.valid|not.found|invalid|expired|revoked|disabled|leaked)/, // Google, xAI
  /(incorrect|invalid|missing|wrong).{0,3}(api.?key|authorization header)/, // OpenAI, xAI, Groq
  /authentication.(error|fail)|organization.{0,12}(disabled|restricted)/, // Anthropic, DeepSeek, Groq
);

export const NO_CREDIT = anyOf(
  /insufficient.(quota|balance|credit|fund)|no credit|out of (credit|budget|extra usage)/, // OpenAI, DeepSeek, OpenRouter
  /credit balance|balance is (too low|insufficient)|reached your.{0,20} usage limit/, // Anthropic
  /available credits|any credits|credits are depleted|spend(ing)?.(limit|cap)/, // xAI, Google
  /billing.(hard.limit|not.active|error)|budget.{0,10}exceeded|arrearage/, // OpenAI, LiteLLM, DashScope
  /enable billing|usage.limit.reached|exceeded_current_quota/, // Google, z.ai, Kimi
);

/** No wait that such an error names can help. Google, Groq and OpenRouter. */
export const LONG_QUOTA = /per.?(day|month)|daily|monthly|\b[RT]PD\b|limit: 0\b/i;

export const OVERFLOW = anyOf(
  /context.?(length|window|size|limit)|reduce the length of the messages/, // OpenAI, llama.cpp, Mistral, Groq
  /(prompt|input)( is)? too long|prompt exceeds|request_too_large/, // Anthropic, Bedrock, z.ai
  /max(imum)?.(prompt|model|allowed|allowed.input|input|sequence).len/, // xAI, vLLM, OpenRouter
  /token count.*exceeds|token limit|too many (input |total )?(tokens(?!, please)|text)/, // Google, Copilot, Kimi
  /range of input length|body exceeds|inputs. (tokens \+|must have less)/, // DashScope, gateways, TGI
  /input tokens exceed|exceed max message tokens|payload size exceeds|at least 1, got -/, // OpenAI, Volcano, Google, vLLM
);

/** It is worded as a rate limit, but no wait makes the request fit. OpenAI and Groq. */
export const ABOVE_RATE_LIMIT = /request too large.*per min/i;

export const FILTERED = anyOf(
  /content.?(filter|management|policy|exists risk)|data.?inspection/, // Azure, DeepSeek, DashScope
  /(was|been|is) flagged|flagged (by|as|for)|requires moderation|for safety reasons/, // OpenAI, OpenRouter
  /violates usage guidelines|unsafe or sensitive/, // xAI, z.ai
);

export const UNKNOWN_MODEL =
  /model.{0,100}(not.found|not.exist|decommissioned)|(invalid|unknown|no such|not a valid).model/i;

/** OpenRouter, llama.cpp, Ollama and vLLM. */
export const NO_VISION = /support (image|multimodal|vision)|image input is not supported|not a multimodal/i;

/** The model's slip, which the server reports as an error. */
export const BAD_CALL = anyOf(
  /tool_use_failed|tool call validation|output_parse_failed|malformed_function_call/, // Groq, Google
  /(parsing|to parse) (tool call|xml|input at pos)|xml syntax error|expected element type/, // Ollama, llama.cpp
);

/** llama.cpp and chat templates refuse a request with HTTP 500, and OpenRouter with 404. */
export const NOT_SUPPORTED =
  /(not |un)supported|that (support|can handle)|requires --|only supported|not a chat model|cannot use tools/i;

/** Anthropic, OpenAI, Groq, Mistral and vLLM. */
export const TOO_MANY_IMAGES =
  /too (many|much) (images|media)|(at most|up to|maximum( of)?|max\.?) \d+ images?|\d+ images.{0,40}(exceed|maximum)|number of images|many-image|images? (count|limit)/i;

/** The status, and then the words. */
export const TOO_MANY_BYTES = /^413|request_too_large|(payload|entity|body).{0,12}(too large|exceeds)/i;
