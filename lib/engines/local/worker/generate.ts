// This folder runs in the local engine's own thread. It loads the model, keeps its cache between turns, and samples
// each token, within a grammar where there is one.
import { AgentError } from "../../../core/values/errors.js";
import { NO_USAGE } from "../../../core/values/message.js";
import type { Generated, Generation } from "../protocol.js";
import { createGuide } from "./guide.js";
import type { Model } from "./loader.js";
import { penalize, sample } from "./sample.js";
import { createWriter } from "./writer.js";

/** Attention takes time and memory by the square of what is read at once, and a stop lands only between reads. */
const CHUNK_TOKENS = 256;

const ticker = new MessageChannel();

/** Lets messages in. On WASM, a read never returns to the event loop by itself. */
function tick(): Promise<unknown> {
  return new Promise((resolve) => {
    ticker.port1.onmessage = resolve;
    ticker.port2.postMessage(0);
  });
}

/** Writes one reply. It ends early, with the cache intact, once `isWanted` is false. */
export async function generate(
  model: Model,
  job: Generation,
  emit: (text: string) => void,
  isWanted: () => boolean,
): Promise<Generated> {
  if (!isWanted()) return { usage: NO_USAGE, isCutOff: true };
  const { vocabulary, decoder } = model;
  const prompt = typeof job.prompt === "string" ? job.prompt : vocabulary.render(job.prompt);
  const ids = vocabulary.encode(prompt);
  const inputTokens = ids.length;
  const window = Math.min(job.contextWindow, model.maxPositions);
  if (inputTokens >= window) {
    throw new AgentError(
      "context_overflow",
      `The prompt has ${inputTokens} tokens, and the context window is ${window}.`,
    );
  }
  const limit = Math.min(window, inputTokens + job.maxOutputTokens);
  const stopTokens = job.stops.map(vocabulary.encode).filter(({ length }) => length === 1);
  const endTokens = new Set([...model.endTokens, ...stopTokens.flat()]);
  const sampling = { ...model.sampling, temperature: job.temperature ?? model.sampling.temperature };
  const guide = await createGuide(job, vocabulary, endTokens);
  const writer = createWriter(job.stops, emit);

  const write = (id: number): void => {
    guide.accept(id);
    writer.write(vocabulary.bytesOf(id) ?? "");
  };
  // Some templates open the thought themselves.
  if (job.thinking && prompt.trimEnd().endsWith(job.thinking.open)) vocabulary.encode(job.thinking.open).forEach(write);

  // The last token is always read, since its scores are not kept.
  const cachedTokens = await decoder.rewind(job.prefixCache ? ids.slice(0, -1) : []);
  let read = cachedTokens;
  let reasoningTokens = 0;
  let isCutOff = true;
  try {
    while (isCutOff && ids.length < limit && isWanted()) {
      const chunk = ids.slice(read, read + CHUNK_TOKENS);
      const scores = await decoder.read(chunk);
      read += chunk.length;
      if (read === ids.length) {
        penalize(scores, ids, sampling.repetitionPenalty);
        const id = guide.forced() ?? sample(scores, sampling, guide.allows);
        ids.push(id);
        if (guide.isThinking) reasoningTokens++;
        if (!endTokens.has(id)) write(id);
        isCutOff = !(endTokens.has(id) || guide.isFinished || writer.isStopped);
      }
      if (isCutOff) await tick();
    }
  } finally {
    guide.dispose();
  }
  writer.end();
  return { usage: { inputTokens, outputTokens: ids.length - inputTokens, cachedTokens, reasoningTokens }, isCutOff };
}
