import type { ModelRequest, Tokenizer } from "./engine.js";
import { loadExtras } from "./load-extras.js";
import type { Message } from "./message.js";
import type { Scope } from "./scope.js";

/** The part of a prompt that comes before the history. */
export type Preamble = Pick<ModelRequest, "instructions" | "context" | "tools">;

export interface Fitted {
  readonly messages: readonly Message[];
  /** An upper bound. */
  readonly tokens: number;
  readonly budget: number;
}

/** A message's size. A token is at least one byte, so until `counter` has counted it, `tokens` holds its bytes. */
export interface Size {
  readonly tokens: number;
  readonly counter?: Tokenizer | "default";
}

const TOKENS_PER_MESSAGE = 4;
const TOKENS_PER_IMAGE = 1200;

export const sizes: WeakMap<Message, Size> = new WeakMap();

/** The text of a message as the model reads it, and the tokens that it costs on top of that. */
export function measure({ content }: Message): [text: string, extra: number] {
  let text = "";
  let extra = TOKENS_PER_MESSAGE;
  for (const part of content) {
    if (part.type === "image") extra += TOKENS_PER_IMAGE;
    else text += part.type === "tool_call" ? part.name + JSON.stringify(part.input) : part.text;
  }
  return [text, extra];
}

export function counterOf({ blueprint, engine }: Scope): Tokenizer | "default" {
  return blueprint.tokenizer ?? engine.tokenizer ?? "default";
}

export function sizeOf(message: Message, counter: Tokenizer | "default"): Size {
  let size = sizes.get(message);
  if (!size || (size.counter ?? counter) !== counter) {
    const [text, extra] = measure(message);
    size = { tokens: extra + (/[\x80-\uffff]/.test(text) ? new TextEncoder().encode(text).length : text.length) };
    sizes.set(message, size);
  }
  return size;
}

export function budgetOf({ blueprint, options, engine: { contextWindow } }: Scope): number {
  if (blueprint.tokenBudget || !contextWindow) return blueprint.tokenBudget ?? 8000;
  const room = options.maxOutputTokens ?? blueprint.maxOutputTokens ?? Math.min(4096, contextWindow / 4);
  return Math.floor(Math.max(contextWindow - room, contextWindow / 4));
}

const preambles = new WeakMap<object, Preamble & Message>();

/** The preamble as a message, so that it is measured and cached like one. */
export function preambleMessage({ conversation }: Scope, preamble: Preamble): Message {
  const { instructions, context, tools } = preamble;
  let known = preambles.get(conversation);
  if (known?.instructions !== instructions || known.context !== context || known.tools !== tools) {
    const text = `${instructions}\n${context}\n${tools.length ? JSON.stringify(tools) : ""}`;
    known = { ...preamble, role: "user", id: "preamble", content: [{ type: "text", text }] };
    preambles.set(conversation, known);
  }
  return known;
}

/** The history as the model gets it. */
export function promptOf({ conversation: { summary, sendable } }: Scope): Message[] {
  return summary ? [summary, ...sendable] : sendable;
}

/** The size of a run's last prompt. Between evictions a prompt only grows, so the next step adds to it. */
const tallies = new WeakMap<Scope, { lead: Message; window: readonly Message[]; length: number; tokens: number }>();

/** Makes the prompt fit the budget. The code that counts and evicts loads only when the bytes might not. */
export async function fit(scope: Scope, preamble: Preamble): Promise<Fitted> {
  const budget = budgetOf(scope);
  const counter = counterOf(scope);
  const lead = preambleMessage(scope, preamble);
  const messages = promptOf(scope);
  const { window } = scope.conversation;

  const last = tallies.get(scope);
  const known = last?.lead === lead && last.window === window ? last : undefined;
  let tokens = known?.tokens ?? sizeOf(lead, counter).tokens;
  for (const message of messages.slice(known?.length)) tokens += sizeOf(message, counter).tokens;

  if (tokens > budget) {
    tallies.delete(scope);
    return (await loadExtras()).trim(scope, preamble, budget);
  }
  tallies.set(scope, { lead, window, length: messages.length, tokens });
  return { messages, tokens, budget };
}
