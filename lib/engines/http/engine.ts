// The engine that all four protocols share: it writes a request by what is known of the server, posts it, and turns to
// `remedies.ts` when the answer is not one that the run can use.
import type { Engine, ModelRequest, Reply } from "../../core/engine.js";
import { AgentError } from "../../core/errors.js";
import { likely, sum } from "../../core/estimate.js";
import type { EngineEvent } from "../../core/events.js";
import { assertPositive } from "../../core/options.js";
import { forcesCall } from "../../core/tool-choice.js";
import { abortable } from "../../runtime/tasks.js";
import { assertPrices } from "./cost.js";
import { Line, type Provider } from "./line.js";
import { load } from "./load.js";
import type { HttpOptions } from "./options.js";
import type { PromptSize } from "./window.js";

export function httpEngine(provider: Provider, options: HttpOptions): Engine {
  const { model, vision = true } = options;
  if (!model) throw new AgentError("invalid_config", `${provider.name} needs a model.`);
  assertPositive(options, "contextWindow", "stallTimeoutMs");
  assertPrices(options.prices);
  const line = new Line(provider, options);

  async function generate(request: ModelRequest, emit: (event: EngineEvent) => void): Promise<Reply> {
    const { facts } = line;
    const outcome = facts.refuses.includes("tools") ? undefined : await line.send(request, facts, emit);
    if (outcome && "content" in outcome) {
      const odd = (facts.isOllama || !facts.contextWindow) && oddCountIn(request, outcome);
      if (odd) await (await loadWindow())?.noticeCut(line, request, emit, ...odd);
      if (!isDoubtful(outcome, request)) return outcome;
    }
    const { remedy } = await load(import("./remedies.js")).catch((error: unknown) => {
      throw outcome && "error" in outcome ? outcome.error : error;
    });
    return remedy(line, request, emit, outcome);
  }

  const windowOf = (): number => options.contextWindow ?? line.window ?? line.facts.contextWindow ?? ASSUMED_WINDOW;
  let asked: Promise<unknown> | undefined;
  return {
    id: `${provider.name}/${model}`,
    get contextWindow() {
      return windowOf();
    },
    async findWindow(tokens, signal) {
      if (tokens > WORTH_ASKING && !options.contextWindow && !line.facts.contextWindow) {
        asked ??= loadWindow().then((module) => module?.askForWindow(line));
        await abortable(asked, signal);
      }
      return windowOf();
    },
    vision,
    generate,
  };
}

/** Until an overflow shows otherwise. Too small a guess would forget for nothing, and no error would say so. */
const ASSUMED_WINDOW = 256_000;
/** The budget in a window of 2,048 tokens, the smallest in common use. */
const WORTH_ASKING = 1500;

const loadWindow = (): Promise<typeof import("./window.js") | undefined> =>
  import("./window.js").catch(() => undefined);

/** The size of each conversation's last prompt, by its first message: as we estimate it, and as the server counted. */
const lastPrompts = new WeakMap<object, PromptSize>();

/** Where a server has counted far fewer tokens than it was sent, or no more for a longer prompt. */
function oddCountIn({ messages }: ModelRequest, { usage }: Reply): [now: PromptSize, last?: PromptSize] | undefined {
  const [first = {}] = messages;
  const last = lastPrompts.get(first);
  const now = { sent: sum(messages, likely), counted: usage?.inputTokens ?? 0 };
  lastPrompts.set(first, now);
  if (!now.counted || now.sent < WORTH_ASKING) return undefined;
  if (last && now.sent > last.sent && now.counted <= last.counted) return [now, last];
  return now.counted < now.sent * 0.75 ? [now] : undefined;
}

/** What every syntax for a call as text has in it, and prose seldom has. */
const CALL_MARKUP =
  /tool.?c(all|ode)|<function|_call>|python_tag|"(arguments|parameters)"|invoke |to=f|\[ARGS|^\[?[\w-]+[({]/i;

/** Whether a reply may have ignored the tool choice, or may have a call in its text. */
function isDoubtful({ content, finishReason }: Reply, { tools, toolChoice }: ModelRequest): boolean {
  if (!tools.length) return false;
  if (content.some(({ type }) => type === "tool_call")) return toolChoice === "none" || typeof toolChoice === "object";
  return (
    forcesCall(toolChoice) ||
    finishReason === "tool_calls" ||
    content.some((part) => "text" in part && CALL_MARKUP.test(part.text))
  );
}
