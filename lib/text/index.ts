// Tool calling for models that have none of their own: calls are described in the prompt and parsed out of the reply.
// It also holds the chat templates and the formatters for streamed text.
export { standardFormatter } from "./formatter.js";
export type { ParsedCall, ToolParser } from "./parser.js";
export { gemmaParser } from "./parsers/gemma.js";
export { hermesParser, xmlParser } from "./parsers/hermes.js";
export { llamaParser } from "./parsers/llama.js";
export { mistralParser } from "./parsers/mistral.js";
export { pythonicParser } from "./parsers/pythonic.js";
export { tagParser } from "./parsers/tag.js";
export { type ChatTemplate, chatTemplate, type TemplateName, type TemplateSpec, type Turn } from "./templates.js";
export { withTextTools } from "./with-text-tools.js";
