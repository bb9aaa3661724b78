import { type Schema, validate } from "../schema/schema.js";
import type { Scope } from "../scope/scope.js";
import { isTooDeep, parseJson } from "../values/json.js";
import { type AssistantMessage, textOf } from "../values/message.js";
import { correct } from "./add-message.js";

/** Checks the final reply against the request's schema. If it fails, logs a correction and returns `undefined`. */
export async function acceptOutput(scope: Scope): Promise<{ output?: unknown } | undefined> {
  const { messages, output } = scope.conversation;
  const schema = scope.options.output ?? output;
  const reply = messages.at(-1);
  // A refusal, a length stop or an abort is not the model's attempt at an answer, and asking again would not help.
  if (!schema || !output || reply?.role !== "assistant" || reply.finishReason !== "stop") return {};

  const { value, problems } = await check(schema, answerIn(reply));
  if (problems === undefined) return { output: value };

  const text = `That answer is invalid:\n${problems}\nReply with only JSON that fits this schema: ${JSON.stringify(output)}`;
  await correct(scope, text);
  return undefined;
}

async function check(schema: Schema, json: unknown): ReturnType<typeof validate> {
  if (json === undefined) return { problems: "It is not JSON." };
  return isTooDeep(json) ? { problems: "It is nested too deeply." } : validate(schema, json);
}

/** A model may remark on its work first, in a part of its own or before it uses a provider's tool. */
function answerIn(reply: AssistantMessage): unknown {
  const { content } = reply;
  const start = content.findLastIndex((part) => part.type === "provider_tool" || part.meta?.phase === "commentary");
  const answer = readJson(textOf({ content: content.slice(start + 1) }));
  return answer === undefined ? readJson(textOf(reply)) : answer;
}

/** Models without a JSON mode tend to put a Markdown fence around it. */
function readJson(text: string): unknown {
  const json = parseJson(text);
  if (json !== undefined) return json;
  return parseJson(text.slice(text.indexOf("```") + 3, text.lastIndexOf("```")).replace(/^json/i, ""));
}
