import type { ModelRequest } from "../../core/engine.js";
import { Failure } from "../../engines/http/transport/failure.js";
import { awakeTime } from "../../runtime/clock.js";
import { Halt } from "../../runtime/halt.js";
import { type Timeout, timeout } from "../../runtime/time.js";
import { dropped } from "./errors.js";
import type { ReplyReader } from "./reply.js";
import type { Callable, CallOptions, LanguageModel } from "./specification.js";

/** One attempt. Resolves once `reply` is whole, and ends on an abort or a stall even if the model takes no notice. */
export async function callOnce(
  model: LanguageModel,
  options: CallOptions,
  { signal, stream }: ModelRequest,
  stallMs: number,
  reply: ReplyReader,
): Promise<void> {
  const halt = new Halt(signal);
  const callable = model as Callable;
  const call = { ...options, abortSignal: halt.signal };
  let heardAt = awakeTime();
  let watchdog: Timeout;
  const watch = (): void => {
    const left = heardAt + stallMs - awakeTime();
    if (left > 0) watchdog = timeout(left, watch);
    else halt.abort(new Failure("timeout", `The model was silent for ${stallMs} ms. Resume, or raise stallTimeoutMs.`));
  };
  watchdog = timeout(stallMs, watch);

  try {
    if (!stream) return reply.takeWhole(await halt.race(async () => callable.doGenerate(call)));
    const parts = (await halt.race(async () => callable.doStream(call))).stream.getReader();
    try {
      while (!reply.finished) {
        const { value } = await halt.race(() => parts.read());
        if (!value) throw dropped();
        heardAt = awakeTime();
        reply.take(value);
      }
    } finally {
      parts.cancel().catch(() => {}); // It rejects with the error that is already on its way.
    }
  } catch (error) {
    halt.abort(); // Not every provider hangs up when its stream is cancelled.
    throw error;
  } finally {
    watchdog.clear();
    halt.release();
  }
}
