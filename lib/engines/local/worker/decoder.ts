import type { PreTrainedModel, Tensor } from "@huggingface/transformers";
import type { Transformers } from "./packages.js";

/** The network, with the key-value cache of the tokens that it has read. */
export interface Decoder {
  /** Forgets everything after the start that the cache shares with `ids`, and returns how many tokens remain. */
  rewind(ids: readonly number[]): Promise<number>;
  /** Reads more tokens, and returns the scores for the next. */
  read(ids: readonly number[]): Promise<Float32Array>;
}

type Tensors = Record<string, Tensor>;

export function createDecoder({ Tensor, DynamicCache }: Transformers, network: PreTrainedModel): Decoder {
  let seen: number[] = [];
  let cache: Tensors = {};

  const integers = (values: BigInt64Array): Tensor => new Tensor("int64", values, [1, values.length]);

  function replace(next: Tensors): void {
    // Memory on the GPU is not garbage collected.
    for (const tensor of Object.values(cache)) if (tensor.location === "gpu-buffer") tensor.dispose();
    cache = next;
  }

  /** A recurrent state or a sliding window has no row for each token, and so cannot go back. */
  const canCrop = (): boolean =>
    Object.entries(cache).every(
      ([name, { dims }]) => /\.(key|value)$/.test(name) && dims.length === 4 && dims[2] === seen.length,
    );

  /** Copies a head at a time: `Tensor.slice` goes number by number. */
  async function crop(tensor: Tensor, length: number): Promise<Tensor> {
    const [batch, heads, rows, width] = tensor.dims as [number, number, number, number];
    const data = (await tensor.ort_tensor.getData()) as Float32Array;
    const kept = new (data.constructor as Float32ArrayConstructor)(heads * length * width);
    for (let head = 0; head < heads; head++) {
      kept.set(data.subarray(head * rows * width, (head * rows + length) * width), head * length * width);
    }
    tensor.dispose();
    return new Tensor(tensor.type, kept, [batch, heads, length, width]);
  }

  return {
    async rewind(ids) {
      let shared = 0;
      while (shared < ids.length && ids[shared] === seen[shared]) shared++;
      if (shared === seen.length) return shared;
      if (!canCrop()) shared = 0;
      const entries = shared ? Object.entries(cache) : [];
      replace(
        Object.fromEntries(
          await Promise.all(entries.map(async ([name, tensor]) => [name, await crop(tensor, shared)])),
        ),
      );
      seen = seen.slice(0, shared);
      return shared;
    },

    async read(ids) {
      const { logits, ...outputs }: Tensors & { logits: Tensor } = await network.forward({
        input_ids: integers(BigInt64Array.from(ids, BigInt)),
        attention_mask: integers(new BigInt64Array(seen.length + ids.length).fill(1n)),
        num_logits_to_keep: new Tensor("int64", [1n], []),
        past_key_values: new DynamicCache(cache),
      });
      const states = Object.entries(outputs).filter(([name]) => name.startsWith("present"));
      replace(Object.fromEntries(states.map(([name, tensor]) => [pastName(name), tensor])));
      if (!states.length) throw new Error("It has no key-value cache. Export it for text-generation-with-past.");
      seen.push(...ids);
      const size = logits.dims.at(-1) as number;
      const last = (logits.data as Float32Array).subarray(-size);
      return logits.type === "float32"
        ? last
        : (new Tensor(logits.type, last, [size]).to("float32").data as Float32Array);
    },
  };
}

/** The input that an output feeds: `present.0.key` is `past_key_values.0.key`, and `present_conv.0` is `past_conv.0`. */
const pastName = (name: string): string => name.replace("present.", "past_key_values.").replace("present_", "past_");
