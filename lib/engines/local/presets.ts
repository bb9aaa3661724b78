/** How the weights are stored. It picks the file: `q4` is `onnx/model_q4.onnx`, and `fp32` is `onnx/model.onnx`. */
export type Dtype = "fp32" | "fp16" | "q8" | "int8" | "uint8" | "q4" | "q4f16" | "bnb4";

export interface Preset {
  /** The hub id, to pass as `model`. */
  readonly model: string;
  readonly name: string;
  readonly license: string;
  /** Less than the model allows, since the cache takes memory for every token. */
  readonly contextWindow: number;
  /** The approximate size of the weights in each form that may be chosen. */
  readonly downloadBytes: { readonly [dtype in Dtype]?: number };
}

/** Small models that call tools. The first is the default. Their trained weights have not been run by the tests. */
export const presets: readonly [Preset, ...Preset[]] = [
  {
    model: "onnx-community/Qwen3-0.6B-ONNX",
    name: "Qwen3 0.6B",
    license: "Apache-2.0",
    contextWindow: 8192,
    downloadBytes: { q4f16: 570e6, q4: 919e6, q8: 618e6 },
  },
  {
    model: "LiquidAI/LFM2.5-350M-ONNX",
    name: "LFM2.5 350M",
    license: "LFM Open License v1.0",
    contextWindow: 8192,
    downloadBytes: { q4: 276e6 },
  },
];
