import type { PreTrainedModel } from "@huggingface/transformers";
import { messageOf } from "../../../core/values/errors.js";
import type { LoadProgress } from "../../../core/values/events.js";
import { SUFFIXES } from "../device.js";
import type { Dtype } from "../presets.js";
import type { Setup } from "../protocol.js";
import { createDecoder, type Decoder } from "./decoder.js";
import { lostGpu, outOfMemory } from "./failure.js";
import { type Files, openFiles, readJson } from "./files.js";
import { loadTransformers, type Transformers } from "./packages.js";
import { runtimeFiles } from "./peers.js";
import type { Sampling } from "./sample.js";
import { loadVocabulary, type Vocabulary } from "./vocabulary.js";

export interface Model {
  readonly vocabulary: Vocabulary;
  readonly decoder: Decoder;
  readonly endTokens: ReadonlySet<number>;
  /** What the model's authors recommend. */
  readonly sampling: Sampling;
  readonly maxPositions: number;
}

/** Loads each part once. Counting tokens needs only the vocabulary, and so never starts the large download. */
export interface Loader {
  vocabulary(): Promise<Vocabulary>;
  model(): Promise<Model>;
}

interface Config {
  readonly eos_token_id?: number | number[];
  readonly max_position_embeddings?: number;
  readonly do_sample?: boolean;
  readonly temperature?: number;
  readonly top_k?: number;
  readonly top_p?: number;
  readonly repetition_penalty?: number;
}

const PROGRESS_INTERVAL_MS = 50;

/** What transformers.js is told to load. It gets every file from `Files`, and never uses the network itself. */
const MODEL_ID = "tabagent/model";

export function createLoader(
  setup: Setup,
  onProgress: (progress: LoadProgress) => void,
  onBroken: (error: unknown) => void,
): Loader {
  const bytes = { loaded: 0, total: 0 };
  let reportAt = Number.POSITIVE_INFINITY;
  const files = openFiles(setup, (loaded, total, name) => {
    bytes.loaded += loaded;
    bytes.total += total;
    // Silent until the weights begin, or a bar would fill for each small file first.
    if (!loaded && name.includes(".onnx")) reportAt = 0;
    if (performance.now() < reportAt) return;
    reportAt = performance.now() + PROGRESS_INTERVAL_MS;
    onProgress({ stage: "download", ...bytes });
  });
  const transformers = once(loadTransformers);
  const vocabulary = once(async () => loadVocabulary(await transformers(), files));

  async function loadModel(): Promise<Model> {
    const library = await transformers();
    const config = await readJson<Config>(files, "config.json");
    const [words, dtype] = await Promise.all([vocabulary(), downloadWeights(library, setup, files, config)]);
    const hasDefaults = await files.find("generation_config.json");
    const defaults = hasDefaults ? await readJson<Config>(files, "generation_config.json") : {};
    onProgress({ stage: "start", ...bytes });

    const network = await start(library, setup, files, dtype);
    if (setup.device === "webgpu") await watchGpu(library, onBroken);
    await files.seal();
    onProgress({ stage: "ready", ...bytes });
    return {
      vocabulary: words,
      decoder: createDecoder(library, network),
      endTokens: new Set([defaults.eos_token_id ?? [], config.eos_token_id ?? [], words.endToken ?? []].flat()),
      sampling: {
        temperature: defaults.do_sample ? (defaults.temperature ?? 1) : 0,
        topK: defaults.top_k || 50,
        topP: defaults.top_p ?? 1,
        repetitionPenalty: defaults.repetition_penalty ?? 1,
      },
      maxPositions: config.max_position_embeddings ?? Number.POSITIVE_INFINITY,
    };
  }

  return { vocabulary, model: once(loadModel) };
}

function once<T>(make: () => Promise<T>): () => Promise<T> {
  let made: Promise<T> | undefined;
  return () => (made ??= make());
}

const graphOf = (dtype: Dtype): string => `onnx/model${SUFFIXES[dtype]}.onnx`;

/** Downloads the first form of the weights that the model has. */
async function downloadWeights(
  { ModelRegistry }: Transformers,
  { dtypes }: Setup,
  files: Files,
  config: Config,
): Promise<Dtype> {
  for (const dtype of dtypes) {
    // Large models keep their weights in data files beside the graph, and the config says how many.
    const names = await ModelRegistry.get_model_files(MODEL_ID, { config: config as never, dtype });
    const parts = names.filter((name) => name.startsWith(graphOf(dtype)));
    const [graph] = await Promise.all([graphOf(dtype), ...parts].map(files.find));
    if (graph) return dtype;
  }
  throw files.missing(dtypes.map(graphOf).join(" or "));
}

async function start(library: Transformers, setup: Setup, files: Files, dtype: Dtype): Promise<PreTrainedModel> {
  const { env, AutoModelForCausalLM, LogLevel } = library;
  const { device, source } = setup;
  env.logLevel = LogLevel.NONE; // On an error it would print the prompt's tokens.
  env.useBrowserCache = env.useFSCache = false;
  env.useWasmCache = false; // It would import the runtime from a blob: URL, which `script-src 'self'` forbids.
  env.allowRemoteModels = !source.folder;
  env.remotePathTemplate = "{model}/";
  env.fetch = async (url) => {
    const file = await files.find(String(url).split(`${MODEL_ID}/`)[1] ?? "");
    return new Response(file, { status: file ? 200 : 404 });
  };
  const { wasm } = env.backends.onnx;
  if (wasm && device !== "cpu") {
    // The plain build has operators that the WebGPU build lacks on the CPU.
    const paths = runtimeFiles(device === "webgpu");
    wasm.wasmPaths = { wasm: paths.wasm.href, mjs: paths.mjs.href };
    wasm.numThreads = device === "wasm" && crossOriginIsolated ? Math.min(navigator.hardwareConcurrency, 4) : 1;
  }
  try {
    return await AutoModelForCausalLM.from_pretrained(source.folder ?? MODEL_ID, { device, dtype });
  } catch (error) {
    if (/protobuf parsing failed|no graph was found|does not have a graph/i.test(messageOf(error)))
      throw await files.damaged(graphOf(dtype), error);
    const name = (error as Error).name === "ModelFileNotFoundError" && /([^/\\"]+)"\.$/.exec(messageOf(error))?.[1];
    throw name ? files.missing(name) : error;
  }
}

/** The runtime does not throw on either failure: it goes on with wrong numbers, or never answers. */
async function watchGpu({ env }: Transformers, onBroken: (error: unknown) => void): Promise<void> {
  const device = (await env.backends.onnx.webgpu?.device) as GPUDevice | undefined;
  device?.lost.then(({ message }) => onBroken(lostGpu(message)));
  device?.addEventListener("uncapturederror", ({ error }) =>
    onBroken(error instanceof GPUOutOfMemoryError ? outOfMemory(error.message) : error),
  );
}
