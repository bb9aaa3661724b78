// What the proxy knows of each protocol. A field that is not listed here is refused, so one that a provider adds later
// cannot name another model, raise the price or reach into the account.
import type { ModelRequest } from "../../core/engine.js";
import { isObject } from "../../core/values/json.js";
import { protocol as anthropic } from "../../engines/anthropic/messages.js";
import { protocol as gemini } from "../../engines/gemini/generate-content.js";
import type { Decoder, Protocol } from "../../engines/http/protocol.js";
import { ChatDecoder } from "../../engines/openai/chat-reply.js";
import { protocol as responses } from "../../engines/openai/responses-protocol.js";

export type Fields = Record<string, unknown>;

export interface Api {
  readonly headers: Protocol["headers"];
  /** A dotted name allows one member of a group of settings. */
  readonly fields: readonly string[];
  /** The field that holds the conversation. */
  readonly history: string;
  /** Finds each piece of generated text in a stream. */
  readonly written: RegExp;
  /** Whether the page runs this tool, as opposed to the provider. */
  isPagesTool(tool: Fields): boolean;
  /** Whether this object of the conversation refers to something that the provider keeps for the account. */
  isStored(node: Fields): boolean;
  decoder(): Decoder;
}

const names = (list: string): string[] => list.trim().split(/\s+/);
const stringsUnder = (keys: string): RegExp => new RegExp(`"(?:${keys})": ?"([^"\\\\]*(?:\\\\.[^"\\\\]*)*)`, "g");
const ignore = (): void => {};
const NO_REQUEST = { messages: [], tools: [] } as unknown as ModelRequest;
const isFunction = ({ type }: Fields): boolean => type === "function" || type === "custom";

export const CHAT: Api = {
  headers: responses.headers,
  fields: names(`
    model messages stream stream_options tools tool_choice parallel_tool_calls response_format n store
    max_tokens max_completion_tokens temperature top_p top_k stop seed frequency_penalty presence_penalty verbosity
    reasoning_effort reasoning.effort reasoning.enabled reasoning.exclude thinking.type cache_control prompt_cache_key`),
  history: "messages",
  written: stringsUnder("content|reasoning|reasoning_content|arguments"),
  isPagesTool: isFunction,
  isStored: (node) => node.file_id != null || node.audio != null,
  decoder: () => new ChatDecoder(ignore),
};

export const RESPONSES: Api = {
  headers: responses.headers,
  fields: names(`
    model input instructions stream store include tools tool_choice parallel_tool_calls text truncation
    max_output_tokens temperature top_p reasoning.effort reasoning.summary prompt_cache_key`),
  history: "input",
  written: stringsUnder("delta"),
  isPagesTool: isFunction,
  // An item with an id alone is a reference too.
  isStored: ({ file_id, type, id, role }) =>
    file_id != null || type === "item_reference" || (id != null && type == null && role == null),
  decoder: () => responses.decoder(ignore, NO_REQUEST),
};

export const MESSAGES: Api = {
  headers: anthropic.headers,
  fields: names(`
    model messages system stream tools tool_choice max_tokens temperature top_p top_k stop_sequences cache_control
    thinking.type thinking.budget_tokens thinking.display output_config.effort output_config.format`),
  history: "messages",
  written: stringsUnder("text|thinking|partial_json"),
  isPagesTool: ({ type }) => type == null || type === "custom",
  isStored: ({ type }) => type === "file" || type === "container_upload",
  decoder: () => anthropic.decoder(ignore, NO_REQUEST),
};

/** Gemini also takes each field in snake case. Those spellings are not listed, and so cannot get round a check. */
export const GENERATE_CONTENT: Api = {
  headers: gemini.headers,
  fields: [
    ...names("contents systemInstruction tools toolConfig"),
    ...names(`
      maxOutputTokens candidateCount temperature topP topK seed stopSequences presencePenalty frequencyPenalty
      responseMimeType responseSchema responseJsonSchema
      thinkingConfig.includeThoughts thinkingConfig.thinkingBudget thinkingConfig.thinkingLevel`).map(
      (name) => `generationConfig.${name}`,
    ),
  ],
  history: "contents",
  written: stringsUnder("text"),
  isPagesTool: (tool) => Object.keys(tool).every((key) => key === "functionDeclarations"),
  isStored: ({ fileUri, file_uri }) => [fileUri, file_uri].some((uri) => uri != null && !isOnTheWeb(uri)),
  decoder: () => gemini.decoder(ignore, NO_REQUEST),
};

/** Google reads its own addresses with the account's rights. */
function isOnTheWeb(uri: unknown): boolean {
  if (typeof uri !== "string" || !URL.canParse(uri)) return false;
  const { protocol, hostname } = new URL(uri);
  return /^https?:$/.test(protocol) && !/(^|\.)(googleapis|cloud\.google)\.com\.?$/.test(hostname);
}

/** A group of settings, which is empty if it is missing. */
export const groupOf = (value: unknown): Fields => (isObject(value) ? value : {});
