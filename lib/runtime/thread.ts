import type { Worker as NodeWorker } from "node:worker_threads";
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
  /** The same for a server's bundler to build. It is used where `file` was not deployed. */
  node?(): NodeWorker;
  /** That module's name. */
  readonly file: string;
  /**
   * The caller's `import.meta.url`. Node finds `file` beside it, in the installed package. A bundler that saw the two
   * together would copy the file without its imports. In a bundle that is not a module, which is esbuild's default,
   * there is none, and `file` is looked for beside the running script.
   */
  readonly base: string | undefined;
}

/** Why a thread did not start: its file could not be had. */
export class ThreadNotLoaded extends Error {}

const ESBUILD_STEP =
  "esbuild emits no workers: if you use it, run `node node_modules/tabagent/dist/esbuild-workers.js OUTDIR`.";

const SERVER_STEP = "If you use esbuild, add `--external:tabagent`.";

/** Where this code was loaded from, in a bundle that has no `import.meta`. */
const scriptURL = (): string => /\b[a-z-]+:\/\/\S+?(?=:\d+:\d+)/.exec(new Error().stack ?? "")?.[0] ?? location.href;
const scriptPath = (): string => (typeof __filename === "string" ? __filename : (process.argv[1] ?? ""));

/** Runs a module in a Web Worker or a worker thread. `onCrash` hears of a failure to load or an uncaught error. */
export function startThread<Out, In>(source: ThreadSource, onCrash: (error: Error) => void): Thread<Out, In> {
  // Bun and Deno have Web Workers too, but those would keep the process alive. An Electron page has only those.
  const isNode = inNode() && (typeof Worker === "undefined" || "Bun" in globalThis || "Deno" in globalThis);
  return isNode ? startNodeThread(source, onCrash) : startWebWorker(source, onCrash);
}

function startNodeThread<Out, In>(
  { node, file, base }: ThreadSource,
  onCrash: (error: Error) => void,
): Thread<Out, In> {
  const { fileURLToPath, pathToFileURL } = builtin("node:url");
  const path = fileURLToPath(new URL(file, base ?? pathToFileURL(scriptPath())));
  const isThere = builtin("node:fs").existsSync(path);
  // The parent's flags are not inherited: some, such as `--input-type`, stop a worker from starting.
  const worker = (!isThere && base && node?.()) || new (builtin("node:worker_threads").Worker)(path, { execArgv: [] });
  worker.on("error", (error) => {
    if (isThere || !/Cannot find module/.test(error.message)) return onCrash(error);
    const advice = "Deploy node_modules with the server, at the path where it was built.";
    onCrash(new ThreadNotLoaded(`${path} is missing. ${advice} ${SERVER_STEP}`, { cause: error }));
  });
  return {
    post: (message) => worker.postMessage(message),
    listen: (listener) => void worker.on("message", listener),
    keepAlive: (on) => (on ? worker.ref() : worker.unref()),
    terminate: () => void worker.terminate(),
  };
}

function startWebWorker<Out, In>({ web, file, base }: ThreadSource, onCrash: (error: Error) => void): Thread<Out, In> {
  if (typeof Worker === "undefined")
    throw new Error(`${file} needs a worker, and a service worker or an edge runtime cannot start one.`);
  const worker = base ? web() : new Worker(new URL(file, scriptURL()), { type: "module" });
  worker.onerror = (event) => {
    event.preventDefault();
    const advice = "Check the connection, and that it is served from the page's own origin.";
    onCrash(
      event.message ? new Error(event.message) : new ThreadNotLoaded(`${file} did not load. ${advice} ${ESBUILD_STEP}`),
    );
  };
  return { ...webPort(worker), keepAlive() {}, terminate: () => worker.terminate() };
}

const HAS_PORT = Symbol.for("tabagent.hasPort");

/** Inside a thread, the link to its parent. Only the first caller hears anything. */
export function parentPort<Out, In>(): Port<Out, In> {
  const port = inNode() && builtin("node:worker_threads").parentPort;
  if (!port) {
    // WebKit runs a worker's module a second time when a lazy chunk imports a bundler's helper from it.
    const isRepeat = HAS_PORT in self;
    Object.assign(self, { [HAS_PORT]: true });
    return { ...webPort(self as unknown as Worker), ...(isRepeat && { listen() {} }) };
  }
  return { post: (message) => port.postMessage(message), listen: (listener) => void port.on("message", listener) };
}

function webPort<Out, In>(target: Worker): Port<Out, In> {
  return {
    post: (message) => target.postMessage(message),
    listen: (listener) => target.addEventListener("message", ({ data }) => listener(data)),
  };
}
