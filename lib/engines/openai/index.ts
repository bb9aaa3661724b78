export { type OpenAIOptions, openai } from "./chat.js";
