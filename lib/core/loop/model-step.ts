import { closeCalls } from "../calls/results.js";
import { choiceAfter, holdToChoice } from "../calls/tool-choice.js";
import type { ModelRequest, Reply } from "../engine.js";
import { type Generate, preambleOf, throughPlugins } from "../scope/plugins.js";
import type { Scope } from "../scope/scope.js";
import { AgentError, hasCode, infoOf, toAgentError } from "../values/errors.js";
import type { EngineEvent } from "../values/events.js";
import type { AssistantMessage, FinishReason } from "../values/message.js";
import { toAssistantMessage } from "../values/reply.js";
import { Prompt } from "../window/prompt.js";
import type { Fitted } from "../window/trim.js";

const EARLY_ENDINGS: Partial<Record<FinishReason, string>> = {
  length: "The reply was cut off at the output limit.",
  refusal: "The model refused to answer.",
  safety: "The provider's filter blocked the reply.",
};

/** One step: fits the prompt, calls the model through the plugins, and logs the reply. */
export async function callModel(scope: Scope, changes?: Partial<ModelRequest>): Promise<AssistantMessage> {
  const { blueprint, options, engine } = scope;
  scope.engaged = true;
  if (scope.conversation.calls.size) await scope.commit((conversation) => closeCalls(conversation, "cancelled"));
  const { steps, output } = scope.conversation;
  const step = steps + 1;
  const preamble = await preambleOf(scope);
  const { instructions, context, tools } = preamble;
  const toolChoice = choiceAfter(scope.conversation.messages, options.toolChoice ?? blueprint.toolChoice);

  const generate = throughPlugins(scope, attempts(scope));
  const send = ({ messages }: Fitted): Promise<Reply> =>
    generate({
      instructions,
      context,
      tools,
      messages,
      output,
      signal: scope.context.signal,
      stream: options.stream ?? true,
      temperature: options.temperature ?? blueprint.temperature,
      maxOutputTokens: options.maxOutputTokens ?? blueprint.maxOutputTokens,
      thinking: options.thinking ?? blueprint.thinking,
      toolChoice,
      ...changes,
    });

  const prompt = new Prompt(scope, preamble);
  const fitted = await prompt.fit();
  scope.context.signal.throwIfAborted();
  scope.emit({ type: "step_start", step, tokens: fitted.tokens, budget: fitted.budget });
  scope.draft = { text: "", thinking: "" };
  const reply = await send(fitted).catch(async (error: unknown) => {
    if (!hasCode(error, "context_overflow")) throw error;
    return prompt.resend(error, send);
  });

  scope.context.signal.throwIfAborted();
  const message = toAssistantMessage(reply, engine.id);
  // Such a reply counts as no step, so taking it would loop for ever.
  if (message.finishReason === "error") throw new AgentError("provider", "The reply ended in an error.");
  // What was not streamed is shown now, so that consumers need only one way to read text.
  const { draft } = scope;
  for (const part of message.content) {
    if ((part.type === "text" || part.type === "thinking") && part.text && !draft[part.type]) {
      scope.emit({ type: `${part.type}_delta`, text: part.text });
    }
  }
  scope.draft = undefined;
  // Forced, since a listener may have aborted on the text just shown, and shown text is kept.
  const filtered = reply.filtered ?? message.finishReason === "safety";
  await scope.forceCommit(() => [{ type: "message", message }, ...(filtered ? [{ type: "filtered" } as const] : [])]);
  const ending = EARLY_ENDINGS[message.finishReason];
  if (ending) scope.warn("reply", ending);
  scope.emit({ type: "step_end", step, usage: message.usage, finishReason: message.finishReason });
  return message;
}

/** The innermost call to the engine. Each call after the first is announced as a retry. */
function attempts(scope: Scope): Generate {
  let attempt = 0;
  let failure: unknown = "A plugin asked again.";
  const emit = (event: EngineEvent): void => {
    const { draft } = scope;
    if (!draft || scope.context.signal.aborted) return;
    if (event.type === "text_delta") draft.text += event.text;
    else if (event.type === "thinking_delta") draft.thinking += event.text;
    else if (event.type === "retry") draft.text = draft.thinking = "";
    scope.emit(event);
  };
  return async (engine, request) => {
    request.signal.throwIfAborted();
    if (attempt) emit({ type: "retry", attempt, delayMs: 0, error: infoOf(toAgentError(failure)) });
    attempt++;
    try {
      return holdToChoice(await engine.generate(request, emit), request);
    } catch (error) {
      failure = error;
      throw error;
    }
  };
}
