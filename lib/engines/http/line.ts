import type { ModelRequest, Reply } from "../../core/engine.js";
import { AgentError } from "../../core/values/errors.js";
import type { EngineEvent } from "../../core/values/events.js";
import type { JsonObject } from "../../core/values/json.js";
import { lazy } from "../../core/values/lazy.js";
import { type Facts, factsOf, type Row } from "../facts/facts.js";
import type { HttpOptions } from "./options.js";
import type { Protocol, Target } from "./protocol.js";
import type { RefusedImages } from "./remedies/refused-images.js";
import { parseURL, serverIdOf } from "./transport/address.js";
import { type Letter, post, type Refusal, write } from "./transport/post.js";

const loadSettings = lazy(() => import("./settings.js"));
const loadFiles = lazy(() => import("./files.js"));

export interface Provider {
  /** The first half of the engine's id. */
  readonly name: string;
  readonly baseURL: string;
  readonly rows: readonly Row[];
  /** It may load on first use, which keeps it out of pages that never call it. */
  protocolFor(request: ModelRequest, facts: Facts): Protocol | Promise<Protocol>;
}

/** An engine's link to its server, and what it has learnt there. */
export class Line {
  facts: Facts;
  images?: RefusedImages;
  /** The context window that the server has named or shown. It overrules the facts. */
  window?: number;
  readonly #address: Omit<Target, "facts" | "warn">;
  readonly #provider: Provider;
  readonly options: HttpOptions;
  readonly #extraBody?: JsonObject;

  constructor(provider: Provider, options: HttpOptions) {
    const { model, vision = true, providerTools = [], extraBody: { tools = [], ...extraBody } = {} } = options;
    if (!Array.isArray(providerTools) || !Array.isArray(tools)) {
      throw new AgentError("invalid_config", "providerTools and extraBody.tools must be arrays.");
    }
    const baseURL = parseURL(options.baseURL || provider.baseURL);
    const [id, server] = [`${provider.name}/${model}`, serverIdOf(baseURL)];
    this.#address = { id, server, model, baseURL, vision, providerTools: [...providerTools, ...tools] };
    this.#provider = provider;
    this.options = options;
    this.#extraBody = options.extraBody && extraBody;
    this.facts = factsOf(provider.rows, model, baseURL);
  }

  target(facts: Facts, emit?: (event: EngineEvent) => void): Target {
    return { facts, warn: (code, message) => emit?.({ type: "warning", code, message }), ...this.#address };
  }

  async write(asked: ModelRequest, target: Target): Promise<Letter> {
    const { refuses, onlyStreams } = target.facts;
    let request = this.images?.withNotes(asked, target) ?? asked;
    if (request.toolChoice || onlyStreams || refuses.includes("stream") || refuses.includes("system"))
      request = (await loadSettings()).reshape(request, target);
    const protocol = await this.#provider.protocolFor(request, target.facts);
    if (request.messages.some(({ content }) => content.some((part) => "file" in part)))
      request = (await loadFiles()).withFiles(request, protocol, target);
    return write(protocol, request, target, this.#extraBody);
  }

  /** Sends the request as `facts` have it. */
  async send(request: ModelRequest, facts: Facts, emit: (event: EngineEvent) => void): Promise<Reply | Refusal> {
    const target = this.target(facts, emit);
    return post(await this.write(request, target), target, this.options, emit);
  }
}
