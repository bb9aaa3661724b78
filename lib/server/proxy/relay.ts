import { onAbort } from "../../runtime/tasks.js";
import { KeyMask } from "./secrets.js";

export interface Watcher {
  onBytes(bytes: Uint8Array): void;
  /** Called once. The stream's end waits for it, since a serverless host may stop the code after that. */
  onEnd(isWhole: boolean): Promise<void>;
}

/** The provider's body, chunk by chunk as the page takes it, and without the key. It stops when the page leaves. */
export function relay(
  source: ReadableStream<Uint8Array>,
  request: Request,
  key: string | undefined,
  watcher: Watcher,
): ReadableStream<Uint8Array> {
  const reader = source.getReader();
  const mask = new KeyMask(key);
  let isCancelled = false;
  let ending: Promise<void> | undefined;
  const end = (isWhole: boolean): Promise<void> => {
    reader.cancel().catch(() => {});
    ending ??= watcher.onEnd(isWhole);
    return ending;
  };
  const stopListening = onAbort(request.signal, () => void end(false));

  async function pull(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    let isWhole = false;
    try {
      for (let { value } = await reader.read(); value; { value } = await reader.read()) {
        watcher.onBytes(value);
        const bytes = mask.push(value);
        if (bytes.length) return controller.enqueue(bytes);
      }
      // This also keeps hold of the request. Under Node, the signal of one that was collected never fires.
      isWhole = !request.signal.aborted && !isCancelled;
    } catch {
      // The error is not passed on, since it may quote the provider's address.
    }
    stopListening();
    await end(isWhole);
    if (isCancelled) return;
    if (!isWhole) return controller.error(new Error("The provider's reply broke off."));
    const rest = mask.end();
    if (rest.length) controller.enqueue(rest);
    controller.close();
  }

  function cancel(): Promise<void> {
    isCancelled = true;
    stopListening();
    return end(false);
  }

  return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
}
