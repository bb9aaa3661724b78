export { type OpenAIOptions, openai, openaiResponses } from "./engines.js";
