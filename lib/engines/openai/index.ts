// OpenAI's two APIs, chat completions and Responses. Most other servers speak the first, each in its own dialect, so
// its reader is lenient.
export { type OpenAIOptions, openai, openaiResponses } from "./engines.js";
