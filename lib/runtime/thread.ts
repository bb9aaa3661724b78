import { builtin, inNode } from "./builtin.js";

/** One end of the link between a thread and its parent. Messages are structured clones. */
export interface Port<Out, In> {
  post(message: Out): void;
  /** Set the listener before the first `await`, or early messages are lost. */
  listen(listener: (message: In) => void): void;
}

export interface Thread<Out, In> extends Port<Out, In> {
  /** In Node, whether the thread keeps the process alive. It does at first. */
  keepAlive(on: boolean): void;
  /** Stops the thread at once, even inside an endless loop. */
  terminate(): void;
}

export interface ThreadSource {
  /** Must spell out `new Worker(new URL("./x.worker.js", import.meta.url), { type: "module" })`, for bundlers. */
  web(): Worker;
  /** The same module's URL, for Node. */
  node(): URL;
}

/** Runs a module in a Web Worker or a worker thread. `onCrash` hears of a failure to load or an uncaught error. */
export function startThread<Out, In>(source: ThreadSource, onCrash: (error: Error) => void): Thread<Out, In> {
  // Bun and Deno have Web Workers too, but those would keep the process alive. An Electron page has only those.
  if (inNode() && (typeof Worker === "undefined" || "Bun" in globalThis || "Deno" in globalThis)) {
    const node = builtin("node:worker_threads");
    // The parent's flags are not inherited: some, such as `--input-type`, stop a worker from starting.
    const worker = new node.Worker(source.node(), { execArgv: [] }).on("error", onCrash);
    return {
      post: (message) => worker.postMessage(message),
      listen: (listener) => void worker.on("message", listener),
      keepAlive: (on) => (on ? worker.ref() : worker.unref()),
      terminate: () => void worker.terminate(),
    };
  }
  const worker = source.web();
  worker.onerror = (event) => {
    event.preventDefault();
    onCrash(new Error(event.message || "The worker's script did not load."));
  };
  return { ...webPort(worker), keepAlive() {}, terminate: () => worker.terminate() };
}

/** Inside a thread, the link to its parent. */
export function parentPort<Out, In>(): Port<Out, In> {
  const port = inNode() && builtin("node:worker_threads").parentPort;
  if (!port) return webPort(self as unknown as Worker);
  return { post: (message) => port.postMessage(message), listen: (listener) => void port.on("message", listener) };
}

function webPort<Out, In>(target: Worker): Port<Out, In> {
  return {
    post: (message) => target.postMessage(message),
    listen: (listener) => target.addEventListener("message", ({ data }) => listener(data)),
  };
}
