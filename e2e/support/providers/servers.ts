// Every server that the docs name, under its real address.
import { anthropic } from "tabagent/anthropic";
import { gemini } from "tabagent/gemini";
import { openai, openaiResponses } from "tabagent/openai";
import { anthropicMessages } from "./anthropic-messages.ts";
import * as compatible from "./compatible-servers.ts";
import { geminiContent } from "./gemini-content.ts";
import { azureApis, OPENAI_MODELS, openaiApis } from "./openai-servers.ts";

const GPT = { models: Object.keys(OPENAI_MODELS), rules: openaiApis };
const CLAUDE = {
  models: [
    "claude-opus-4-1",
    "claude-haiku-4-5",
    "claude-sonnet-4-6",
    "claude-haiku-5-5",
    "claude-sonnet-5-5",
    "claude-opus-5-5",
  ],
  rules: anthropicMessages,
};
const GEMINI = {
  models: ["gemini-2.5-pro", "gemini-3.5-flash", "gemini-3.8-flash", "gemini-4-argon"],
  rules: geminiContent,
};

export const SERVERS = [
  ["OpenAI", openai, "https://api.openai.com/v1", GPT],
  ["Responses", openaiResponses, "https://api.openai.com/v1", GPT],
  ["Azure", openai, "https://name.openai.azure.com/openai/v1", { models: ["gpt-5.6-luna"], rules: azureApis }],
  ["Ollama", openai, "http://localhost:11434/v1", compatible.ollama],
  ["llama.cpp", openai, "http://localhost:8080/v1", compatible.llamaCpp],
  ["vLLM", openai, "http://localhost:8000/v1", compatible.vllm],
  ["LM Studio", openai, "http://localhost:1234/v1", compatible.lmStudio],
  ["OpenRouter", openai, "https://openrouter.ai/api/v1", compatible.openRouter],
  ["Groq", openai, "https://api.groq.com/openai/v1", compatible.groq],
  ["DeepSeek", openai, "https://api.deepseek.com", compatible.deepSeek],
  ["Mistral", openai, "https://api.mistral.ai/v1", compatible.mistral],
  ["Anthropic", anthropic, "https://api.anthropic.com", CLAUDE],
  ["Gemini", gemini, "https://generativelanguage.googleapis.com", GEMINI],
].map(([name, make, baseURL, server]) => ({ name, make, baseURL, ...server }));

export const serverNamed = (name) => SERVERS.find((server) => server.name === name);

const ALIAS = "house-model";

/**
 * An engine that is given the real address, and whose every request goes to the strict server at `url`. With
 * `isDisguised` it is given an address and a model's name that tell it nothing, as behind a gateway.
 */
export function engineFor({ make, baseURL }, model, url, { isDisguised, ...options } = {}) {
  return make({
    model: isDisguised ? ALIAS : model,
    baseURL: isDisguised ? "https://gateway.example/v1" : baseURL,
    apiKey: "test-key",
    maxRetries: 0,
    fetch(address, init) {
      const { pathname, search } = new URL(address);
      const body = init.body.replace(`"model":"${ALIAS}"`, `"model":"${model}"`);
      return fetch(`${url}${pathname.replace(ALIAS, model)}${search}`, { ...init, body });
    },
    ...options,
  });
}
