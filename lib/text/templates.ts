import type { ModelRequest } from "../core/engine.js";
import { AgentError } from "../core/values/errors.js";
import { IMAGE_OMITTED, paragraphs, systemPrompt } from "../core/values/text.js";
import { defuser } from "./defuse.js";

export interface Turn {
  readonly role: "system" | "user" | "assistant" | "tool";
  readonly content: string;
}

type Frame = readonly [prefix: string, suffix: string];

export interface TemplateSpec {
  /** Starts the prompt. */
  readonly begin?: string;
  /** Without it, the system text opens the first user turn. */
  readonly system?: Frame;
  /** Puts the framed system text inside the first user turn, as Llama 2 does. */
  readonly systemInUser?: boolean;
  readonly user: Frame;
  readonly assistant: Frame;
  /** Default: as `user`. */
  readonly tool?: Frame;
  /** What ends a reply. Default: the assistant's suffix, or else the user's prefix. */
  readonly stop?: readonly string[];
}

export interface ChatTemplate {
  /** What ends a reply. */
  readonly stop: readonly string[];
  /** The prompt, up to where the reply starts. Of a request it takes the text, so put `withTextTools` in front. */
  render(conversation: readonly Turn[] | Pick<ModelRequest, "instructions" | "context" | "messages">): string;
}

const roles = (prefix: (role: string) => string, suffix: string): Record<"system" | "user" | "assistant", Frame> => ({
  system: [prefix("system"), suffix],
  user: [prefix("user"), suffix],
  assistant: [prefix("assistant"), suffix],
});

const chatml: TemplateSpec = {
  ...roles((role) => `<|im_start|>${role}\n`, "<|im_end|>\n"),
  tool: ["<|im_start|>tool\n", "<|im_end|>\n"],
  stop: ["<|im_end|>", "<|endoftext|>"],
};
const llamaHeader = (role: string): string => `<|start_header_id|>${role}<|end_header_id|>\n\n`;

const TEMPLATES = {
  chatml,
  qwen: { ...chatml, tool: ["<|im_start|>user\n<tool_response>\n", "\n</tool_response><|im_end|>\n"] },
  llama3: {
    begin: "<|begin_of_text|>",
    ...roles(llamaHeader, "<|eot_id|>"),
    tool: [llamaHeader("ipython"), "<|eot_id|>"],
    stop: ["<|eot_id|>", "<|eom_id|>", "<|end_of_text|>"],
  },
  llama2: {
    system: ["<<SYS>>\n", "\n<</SYS>>\n\n"],
    systemInUser: true,
    user: ["<s>[INST] ", " [/INST]"],
    assistant: [" ", " </s>"],
  },
  gemma: {
    begin: "<bos>",
    user: ["<start_of_turn>user\n", "<end_of_turn>\n"],
    assistant: ["<start_of_turn>model\n", "<end_of_turn>\n"],
    stop: ["<end_of_turn>", "<eos>"],
  },
  phi3: { ...roles((role) => `<|${role}|>\n`, "<|end|>\n"), stop: ["<|end|>", "<|endoftext|>"] },
  zephyr: roles((role) => `<|${role}|>\n`, "</s>\n"),
  deepseek: {
    begin: "<｜begin▁of▁sentence｜>",
    system: ["", ""],
    user: ["<｜User｜>", ""],
    assistant: ["<｜Assistant｜>", "<｜end▁of▁sentence｜>"],
  },
  mistral: { begin: "<s>", user: ["[INST] ", " [/INST]"], assistant: [" ", "</s>"] },
} satisfies Record<string, TemplateSpec>;

export type TemplateName = keyof typeof TEMPLATES;

/** A built-in chat template, or one made of your own prefixes and suffixes. */
export function chatTemplate(template: TemplateName | TemplateSpec): ChatTemplate {
  const spec = specOf(template);
  const { begin = "", system = ["", "\n\n"], systemInUser = !spec.system, user, assistant, tool = user } = spec;
  const stop = spec.stop ?? [assistant[1].trim() || user[0].trim()].filter(Boolean);
  const frames = { system, user, assistant, tool };
  const turnTokens = [begin, ...system, ...user, ...assistant, ...stop].flatMap(tokensIn);
  // A result's own tags are left alone in other turns, where the text protocol writes them.
  const defuseResult = defuser([...turnTokens, ...tool.flatMap(tokensIn)]);
  const defuse = defuser(turnTokens);

  return {
    stop,
    render(conversation) {
      let prompt = begin;
      let opening = ""; // System text that waits for a user turn.
      for (const { role, content } of "messages" in conversation ? turnsOf(conversation) : conversation) {
        if (!Object.hasOwn(frames, role) || typeof content !== "string") {
          const roles = Object.keys(frames).join(", ");
          throw new AgentError("invalid_input", `A turn needs a string as content, and one of the roles ${roles}.`);
        }
        const [prefix, suffix] = frames[role];
        const text = role === "tool" ? defuseResult(content) : defuse(content);
        if (role === "system" && systemInUser) opening += prefix + text + suffix;
        else if (role !== "user") prompt += prefix + text + suffix;
        else [prompt, opening] = [prompt + prefix + opening + text + suffix, ""];
      }
      if (opening) prompt += user[0] + opening + user[1];
      // A tokenizer joins a space to the word after it, so the model writes that space itself.
      return assistant[0] === " " ? prompt : prompt + assistant[0];
    },
  };
}

function specOf(template: TemplateName | TemplateSpec): TemplateSpec {
  const spec: TemplateSpec | undefined = typeof template === "string" ? TEMPLATES[template] : template;
  const frames = [spec?.user, spec?.assistant, spec?.system ?? spec?.user, spec?.tool ?? spec?.user];
  const isFrame = (frame: unknown) => Array.isArray(frame) && frame.filter((s) => typeof s === "string").length === 2;
  if (spec && frames.every(isFrame)) return spec;
  const names = Object.keys(TEMPLATES).join(", ");
  const custom = "{ user: [prefix, suffix], assistant: [prefix, suffix] }";
  throw new AgentError("invalid_config", `Unknown chat template. Use one of ${names}, or ${custom}.`);
}

/** The control tokens in a prefix or suffix: what is in brackets, or else all of it, as in `### User:`. */
function tokensIn(text: string): string[] {
  return text.match(/<+[^<>\s]+>+|\[[^[\]\s]+\]/g) ?? [text.trim()];
}

/** A request's text, as the turns that a chat template takes. */
export function turnsOf(request: Pick<ModelRequest, "instructions" | "context" | "messages">): Turn[] {
  const system = systemPrompt(request);
  const turns = request.messages.map(({ role, content }): Turn => {
    const texts = content.map((part) => (part.type === "text" ? part.text : part.type === "image" && IMAGE_OMITTED));
    return { role, content: paragraphs(...texts) };
  });
  return system ? [{ role: "system", content: system }, ...turns] : turns;
}
