import type { Plugin, RunContext } from "../core/plugin.js";
import { assertPositive } from "../core/values/checks.js";
import { AgentError } from "../core/values/errors.js";
import { abortable, serial } from "../runtime/tasks.js";
import { sleep } from "../runtime/time.js";

export interface RateLimitOptions {
  /** The most model calls that may start in any `perMs`. Default: no limit. */
  readonly modelCalls?: number;
  /** The same for tool calls. One that pauses counts again when it goes on. Default: no limit. */
  readonly toolCalls?: number;
  /** Default: 60,000. */
  readonly perMs?: number;
}

/** Makes calls wait their turn. All sessions that use this plugin share the limit. */
export function rateLimit(options: RateLimitOptions): Plugin {
  const { modelCalls, toolCalls, perMs = 60_000 } = options ?? {};
  assertPositive({ modelCalls, toolCalls, perMs }, "modelCalls", "toolCalls", "perMs");
  if (!modelCalls && !toolCalls) throw new AgentError("invalid_config", "A rate limit needs modelCalls or toolCalls.");
  return {
    name: "rate-limit",
    wrapModel: modelCalls ? limiter("rate-limit/model", Math.ceil(modelCalls), perMs) : undefined,
    wrapTool: toolCalls ? limiter("rate-limit/tool", Math.ceil(toolCalls), perMs) : undefined,
  };
}

function limiter(key: string, limit: number, perMs: number) {
  const inTurn = serial();
  /** When the recent calls started. Each session also keeps its own, so that a reload does not lift the limit. */
  let starts: readonly number[] = [];
  const withNow = (times: readonly number[] = []): number[] => [
    ...times.filter((time) => time > Date.now() - perMs),
    Date.now(),
  ];

  async function takeTurn({ session, signal }: RunContext): Promise<void> {
    signal.throwIfAborted();
    const oldest = Math.max(starts.at(-limit) ?? 0, session.getState<number[]>(key)?.at(-limit) ?? 0);
    // At most `perMs`, in case the clock was set back.
    const wait = oldest && Math.min(oldest + perMs - Date.now(), perMs);
    if (wait > 0) await sleep(wait, signal);
    await session.setState<number[]>(key, withNow);
    starts = withNow(starts);
  }

  return async <In extends RunContext, Out>(call: In, next: (call: In) => Promise<Out>): Promise<Out> => {
    await abortable(
      inTurn(() => takeTurn(call)),
      call.signal,
    );
    return next(call);
  };
}
