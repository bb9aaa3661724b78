export { type OpenAIOptions, openai } from "./chat.js";
export { openaiResponses } from "./responses.js";
