// Finds the context window of a model that no table knows. It loads once a prompt is large enough for that to matter.
import type { ModelRequest } from "../../core/engine.js";
import type { EngineEvent } from "../../core/values/events.js";
import type { Message } from "../../core/values/message.js";
import { likely, sum } from "../../core/window/estimate.js";
import type { PromptSize } from "./doubts.js";
import type { Line } from "./line.js";
import { join, keyOf, toHeaders } from "./transport/address.js";

/** A model in any server's list. Each gives the window that is really served, and not the one it was trained for. */
interface Listed {
  id?: string;
  name?: string;
  /** vLLM */
  max_model_len?: number;
  /** LM Studio */
  loaded_context_length?: number;
  /** OpenRouter, and Ollama's list of loaded models */
  context_length?: number;
  /** Groq */
  context_window?: number;
  /** llama.cpp, in its list and in its /props */
  meta?: { n_ctx?: number };
  default_generation_settings?: { n_ctx?: number };
  data?: Listed[];
  models?: Listed[];
}

const LIST_MS = 5000;
const LOAD_MS = 120_000;

/** Sets `line.window` if the server tells. A server that does not is no error. */
export async function askForWindow(line: Line): Promise<number | undefined> {
  const { options, facts } = line;
  const { model, baseURL } = line.target(facts);
  const root = new URL(baseURL);
  root.pathname = root.pathname.replace(/\/v1\/*$/, "");

  async function get(base: URL, path: string, body?: string): Promise<Listed | undefined> {
    const { fetch: send = fetch } = options;
    try {
      const key = await keyOf(options);
      const headers = toHeaders(key ? { authorization: `Bearer ${key}` } : {}, options.headers);
      const signal = AbortSignal.timeout(body ? LOAD_MS : LIST_MS);
      const response = await send(join(base, path), { method: body ? "POST" : "GET", headers, body, signal });
      return response.ok ? await response.json() : undefined;
    } catch {
      return undefined;
    }
  }

  const windowIn = (body: Listed | undefined): number | undefined => {
    const rows = [body?.data ?? body?.models ?? body].flat();
    const named = rows.find((row) => [model, `${model}:latest`].includes(row?.id ?? row?.name ?? ""));
    // llama.cpp serves its one model under any name.
    const row = named ?? (rows.length === 1 && !body?.models ? rows[0] : undefined);
    const { n_ctx } = row?.meta ?? row?.default_generation_settings ?? {};
    const sizes = [row?.max_model_len, row?.loaded_context_length, row?.context_length, row?.context_window, n_ctx];
    return sizes.find((size) => Number.isInteger(size) && Number(size) >= 256);
  };

  async function askOllama(): Promise<number | undefined> {
    const loaded = await get(root, "/api/ps");
    if (!loaded?.models || windowIn(loaded)) return windowIn(loaded);
    await get(root, "/api/generate", JSON.stringify({ model })); // With no prompt, it only loads the model.
    return windowIn(await get(root, "/api/ps"));
  }

  const others = async (): Promise<number | undefined> =>
    windowIn(await get(baseURL, "/models")) ??
    windowIn(await get(root, `/props?model=${encodeURIComponent(model)}`)) ??
    windowIn(await get(root, "/api/v0/models"));
  const found = facts.isOllama ? ((await askOllama()) ?? (await others())) : ((await others()) ?? (await askOllama()));
  line.window = found ?? line.window;
  return found;
}

/**
 * Tells the app if the server has dropped a part of the prompt, and keeps later prompts within what it holds. `last` is
 * the prompt before, if that was shorter and yet counted no less.
 */
export async function noticeCut(
  line: Line,
  { messages }: ModelRequest,
  emit: (event: EngineEvent) => void,
  { sent, counted }: PromptSize,
  last?: PromptSize,
): Promise<void> {
  const most = Math.max(counted, last?.counted ?? 0);
  const isInside = (window = 0): boolean => Math.max(sent, most) < window;
  // A count may also fall because a template leaves out the thinking of earlier turns.
  const thought = sum(messages, (message) => {
    const content = message.content.filter(({ type }) => type !== "thinking");
    return content.length < message.content.length ? likely(message) - likely({ ...message, content } as Message) : 0;
  });
  const isSure = counted < (sent - thought) * 0.5 || (last && !thought && counted < sent * 1.1);
  // So low a count is no window's size. Some servers count only what they had not cached.
  if (isInside(line.window) || !(line.facts.isOllama || (isSure && most >= 1000))) return;
  // The model may have been loaded again, with another window.
  const named = await askForWindow(line);
  if (named ? isInside(named) || !(isSure || most > named * 0.95) : !isSure || most < 1000) return;
  // Such servers fill their window nearly to the brim, and its size is a power of two.
  const window = named ?? 2 ** Math.ceil(Math.log2(most));
  line.window = window;
  const fix = "For Ollama, set OLLAMA_CONTEXT_LENGTH, or num_ctx in the model. Set contextWindow no higher than that.";
  const message = `The server cut the prompt to fit a context window of ${window} tokens. ${fix}`;
  emit({ type: "warning", code: "prompt", message });
}
