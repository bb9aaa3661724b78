import { messageOf } from "../../../core/values/errors.js";
import { awakeTime } from "../../../runtime/clock.js";
import { Halt } from "../../../runtime/halt.js";
import { type Timeout, timeout } from "../../../runtime/time.js";
import { LOCAL_HOST } from "../../facts/facts.js";
import type { HttpOptions } from "../options.js";
import type { Decoder } from "../protocol.js";
import { Failure } from "./failure.js";
import { readResponse } from "./read.js";

/** One attempt. Resolves once `decoder` holds a whole reply. */
export async function exchange(
  send: HttpOptions["fetch"] = fetch,
  url: string,
  init: RequestInit & { signal: AbortSignal },
  stallMs: number,
  decoder: Decoder,
): Promise<void> {
  const halt = new Halt(init.signal);
  const { signal } = halt;

  // One timer that looks at the clock, since resetting a timer for every chunk costs more than parsing it.
  let heardAt = awakeTime();
  let watchdog: Timeout;
  const watch = (): void => {
    const left = heardAt + stallMs - awakeTime();
    if (left > 0) watchdog = timeout(left, watch);
    else
      halt.abort(new Failure("timeout", `The server was silent for ${stallMs} ms. Resume, or raise stallTimeoutMs.`));
  };
  watchdog = timeout(stallMs, watch);

  try {
    // Called bare: `fetch` throws when it is called as a method.
    const response = await halt
      .race(() => send(url, { ...init, signal }))
      .catch((error: unknown) => {
        throw new Failure("network", adviceFor(new URL(url)), messageOf((error as Error | undefined)?.cause ?? error));
      });
    await readResponse(response, decoder, halt, () => {
      heardAt = awakeTime();
    });
    init.signal.throwIfAborted();
  } catch (error) {
    throw signal.aborted ? signal.reason : error;
  } finally {
    watchdog.clear();
    halt.release();
  }
}

/** A browser does not tell a page why a request failed, so all the usual causes are named. */
export function adviceFor({ origin, host }: URL): string {
  const page = globalThis.location?.host;
  const needsPermission = page && page !== host && LOCAL_HOST.test(host) && !/^(localhost|127\.|\[::1)/.test(page);
  return (
    `Could not reach ${origin}. Check that the server is running and that CORS allows this page ` +
    "(for Ollama, set OLLAMA_ORIGINS; in LM Studio, turn on CORS)." +
    (needsPermission ? " The browser must also allow this page local network access." : "")
  );
}
