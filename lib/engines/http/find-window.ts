// Finds the context window of a model that no table knows. It loads once a prompt is large enough for that to matter.
import type { ModelRequest } from "../../core/engine.js";
import type { EngineEvent } from "../../core/values/events.js";
import { latestRequest, type Message, textOf } from "../../core/values/message.js";
import type { Counted } from "./doubts.js";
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

/** Tells the app if the server has dropped a part of the prompt, and keeps later prompts within what it holds. */
export async function noticeCut(
  line: Line,
  emit: (event: EngineEvent) => void,
  now: Counted,
  last?: Counted,
): Promise<void> {
  const most = Math.max(now.tokens, last?.tokens ?? 0);
  // An estimate is not proof, and a false alarm would cost the history. But no tokenizer needs less than one a word.
  const isShort = now.tokens < leastTokensIn(now.request.messages) * 0.8;
  const added = last && addedTo(last.request, now.request, line);
  const hasStalled = last && added && leastTokensIn(added) >= 10 && now.tokens - last.tokens < leastTokensIn(added) / 2;
  // So low a count is no window's size. Some servers count only what they had not cached.
  if (!(isShort || hasStalled) || (most < 1000 && !line.facts.isOllama)) return;
  // The model may have been loaded again, with another window.
  const named = await askForWindow(line);
  if (named ? Math.max(now.estimate, most) < named * 0.8 : most < 1000) return;
  // Such a server fills its window nearly to the brim, and most windows are a power of two.
  const round = 2 ** Math.ceil(Math.log2(most));
  line.window = named ?? (most > round * 0.85 ? round : most);
  const fix = "For Ollama, set OLLAMA_CONTEXT_LENGTH, or num_ctx in the model. Set contextWindow no higher than that.";
  const message = `The server cut the prompt to fit a context window of about ${line.window} tokens. ${fix}`;
  emit({ type: "warning", code: "prompt", message });
}

/** Words, or pairs of characters in a script that has no spaces. */
const leastTokensIn = (messages: readonly Message[]): number =>
  messages.reduce(
    (sum, message) => sum + (textOf(message).match(/[\u3040-\u9fff]{1,2}|[^\s\u3040-\u9fff]+/g)?.length ?? 0),
    0,
  );

/** The new messages, if nothing else has changed that could make the count fall. */
function addedTo(last: ModelRequest, now: ModelRequest, line: Line): readonly Message[] | undefined {
  const isSame = (["instructions", "context", "tools", "toolChoice", "output", "thinking"] as const).every(
    (key) => last[key] === now[key],
  );
  const added = now.messages.slice(last.messages.length);
  // A template may leave out a turn's thinking once the user has spoken again.
  const lastTurn = latestRequest(last.messages).flatMap(({ content }): readonly { type: string }[] => content);
  const dropsThinking = added.some(({ role }) => role === "user") && lastTurn.some(({ type }) => type === "thinking");
  const hasGrown = last.messages.every((message, index) => message === now.messages[index]);
  return isSame && hasGrown && !dropsThinking && !line.images ? added : undefined;
}
