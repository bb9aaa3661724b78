// This folder makes an engine of an AI SDK language model. `call-options.ts` and `prompt.ts` write the request, `reply.ts`
// reads the answer, and this file retries. What is known of models, and of errors, is shared with the HTTP engines.
import type { Engine, ModelRequest, Reply } from "../../core/engine.js";
import { assertPositive } from "../../core/values/checks.js";
import { AgentError, infoOf } from "../../core/values/errors.js";
import type { EngineEvent } from "../../core/values/events.js";
import { CLAUDE_ROWS } from "../../engines/facts/claude.js";
import { type Facts, factsOf } from "../../engines/facts/facts.js";
import { GEMINI_ROWS } from "../../engines/facts/gemini.js";
import { OPENAI_ROWS } from "../../engines/facts/openai.js";
import { assertPrices, priced } from "../../engines/http/cost.js";
import type { Target } from "../../engines/http/protocol.js";
import { disownSignatures } from "../../engines/http/wire/history.js";
import { sleep } from "../../runtime/time.js";
import { callOnce } from "./call.js";
import { callOptionsFor } from "./call-options.js";
import { readError } from "./errors.js";
import type { AiSdkOptions } from "./options.js";
import { ReplyReader } from "./reply.js";
import type { LanguageModel } from "./specification.js";

/** A model does not tell its address, so no fact about a server matches. */
const NO_ADDRESS = "ai-sdk:";
/** Until an overflow shows otherwise. */
const ASSUMED_WINDOW = 256_000;
const LONGEST_RETRY_WAIT_MS = 60_000;

/** Makes an engine of an AI SDK language model, of specification 3 (`ai` 6) or 4 (`ai` 7). */
export function fromAiSdk(model: LanguageModel, options: AiSdkOptions = {}): Engine {
  assertModel(model);
  assertPositive(options, "contextWindow", "stallTimeoutMs");
  assertPrices(options.prices);
  const { vision = true, maxRetries = 2, prices } = options;
  const id = `${model.provider}/${model.modelId}`;
  const facts = factsAbout(model.modelId);
  const providerTools = providerToolsIn(options);
  const address = { id, server: "ai-sdk", model: model.modelId, baseURL: new URL(NO_ADDRESS) };

  async function generate(request: ModelRequest, emit: (event: EngineEvent) => void): Promise<Reply> {
    const { signal, stream } = request;
    const warn: Target["warn"] = (code, message) => emit({ type: "warning", code, message });
    const target: Target = { ...address, vision, facts, providerTools, warn };
    const stallMs = options.stallTimeoutMs ?? (stream ? 120_000 : 600_000);
    for (let attempt = 1; ; attempt++) {
      let shown = false;
      const reader = new ReplyReader(target, (delta) => {
        if (!stream) return;
        shown ||= delta.type !== "tool_input_delta";
        emit(delta);
      });
      try {
        await callOnce(model, await callOptionsFor(request, model, target, options), request, stallMs, reader);
        return { ...reader.reply(), server: target.server, usage: priced(reader.usage, prices) };
      } catch (thrown) {
        signal.throwIfAborted();
        const { error, retryable, retryAfterMs } = await readError(thrown, model.modelId);
        if (reader.usage) error.usage = priced(reader.usage, prices);
        // Text that was shown cannot be taken back, and a second attempt would show it twice.
        if (shown) throw error;
        if (error.code === "bad_request" && disownSignatures(error, request, target)) {
          warn("prompt", "The provider refused its earlier reasoning, which is left out from now on.");
          continue;
        }
        const delayMs = Math.round(retryAfterMs ?? Math.min(250 * 2 ** attempt, 8000) * (1 - Math.random() / 4));
        if (!retryable || attempt > maxRetries || delayMs > LONGEST_RETRY_WAIT_MS) throw error;
        emit({ type: "retry", attempt, delayMs, error: infoOf(error) });
        await sleep(delayMs, signal);
      }
    }
  }

  return { id, contextWindow: options.contextWindow ?? facts.contextWindow ?? ASSUMED_WINDOW, vision, generate };
}

function assertModel(model: LanguageModel): void {
  if (typeof model === "string") {
    throw new AgentError("invalid_config", "fromAiSdk takes a model, not its id. Make one, as with gateway(id).");
  }
  if (typeof model?.doStream !== "function") {
    throw new AgentError("invalid_config", 'fromAiSdk takes a language model, such as openai("gpt-5").');
  }
  const version: string = model.specificationVersion;
  if (version !== "v3" && version !== "v4") {
    throw new AgentError(
      "unsupported",
      `The model has specification ${version}, and fromAiSdk takes v3 and v4. Use a provider made for ai 6 or 7.`,
    );
  }
}

function factsAbout(modelId: string): Facts {
  // Gateways put the maker's name first.
  const name = modelId.slice(modelId.lastIndexOf("/") + 1);
  const rows = /claude/i.test(name) ? CLAUDE_ROWS : /^gem(ini|ma)/i.test(name) ? GEMINI_ROWS : OPENAI_ROWS;
  return factsOf(rows, name, new URL(NO_ADDRESS));
}

function providerToolsIn({ providerTools = {} }: AiSdkOptions): Target["providerTools"] {
  return Object.entries(providerTools).map(([name, { type, id, args = {} }]) => {
    if (type === "provider" && id) return { type, id, name, args: args as Target["providerTools"][number] };
    throw new AgentError("invalid_config", `providerTools.${name} is not a provider's tool. Give it to the agent.`);
  });
}
