// The engine that all four protocols share. It writes a request by what is known of the server, posts it through
// `transport/`, and turns to `remedies/` when the answer is not one that the run can use.

import type { Engine, ModelRequest, Reply } from "../../core/engine.js";
import { assertPositive } from "../../core/values/checks.js";
import { AgentError } from "../../core/values/errors.js";
import type { EngineEvent } from "../../core/values/events.js";
import { lazy } from "../../core/values/lazy.js";
import { abortable } from "../../runtime/tasks.js";
import { assertPrices } from "./cost.js";
import { isDoubtful, oddCountIn, WORTH_ASKING } from "./doubts.js";
import { Line, type Provider } from "./line.js";
import type { HttpOptions } from "./options.js";

const loadRemedies = lazy(() => import("./remedies/remedies.js"));
const loadWindow = lazy(() => import("./find-window.js"));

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
      if (odd) await loadWindow().then(({ noticeCut }) => noticeCut(line, emit, ...odd), doWithout);
      if (!isDoubtful(outcome, request)) return outcome;
    }
    const { remedy } = await loadRemedies().catch((error: unknown) => {
      throw outcome && "error" in outcome ? outcome.error : error;
    });
    return remedy(line, request, emit, outcome);
  }

  const windowOf = (): number => options.contextWindow ?? line.window ?? line.facts.contextWindow ?? ASSUMED_WINDOW;
  const firstWindow = windowOf();
  let asked: Promise<unknown> | undefined;
  return {
    id: `${provider.name}/${model}`,
    get contextWindow() {
      return windowOf();
    },
    async findWindow(tokens, signal) {
      // A copy made by spreading holds the first figure, unless its maker has set another.
      if (this.contextWindow !== firstWindow && this.contextWindow !== windowOf()) return this.contextWindow;
      if (tokens > WORTH_ASKING && !options.contextWindow && !line.facts.contextWindow) {
        asked ??= loadWindow().then(({ askForWindow }) => askForWindow(line), doWithout);
        await abortable(asked, signal);
      }
      return windowOf();
    },
    vision,
    generate,
  };
}

/** For code that did not load, where the run can go on as it is. */
const doWithout = (): void => {};

/** Until an overflow shows otherwise. Too small a guess would forget for nothing, and no error would say so. */
const ASSUMED_WINDOW = 256_000;
