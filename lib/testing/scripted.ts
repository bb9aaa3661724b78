import type { Engine, ModelRequest, Reply } from "../core/engine.js";
import { AgentError } from "../core/values/errors.js";
import type { Json } from "../core/values/json.js";
import { sleep } from "../runtime/time.js";

/** A string is the reply's text. */
export type ScriptedReply =
  | string
  | (Pick<Reply, "finishReason" | "usage"> & {
      readonly thinking?: string;
      readonly text?: string;
      /** A string as `input` stands for the JSON text that a model wrote, and may be malformed. */
      readonly calls?: readonly { readonly name: string; readonly input?: Json }[];
      /** Thrown after the text has streamed. */
      readonly error?: Error;
    });

export interface ScriptedEngine extends Engine {
  /** Every request so far. */
  readonly requests: readonly ModelRequest[];
}

interface ScriptedOptions extends Pick<Engine, "contextWindow" | "vision"> {
  /** The pause before each streamed word. Default: none. */
  readonly delayMs?: number;
}

/** An engine with no model behind it. It plays a list of replies in order, or asks a function for each. */
export function scripted(
  script: readonly ScriptedReply[] | ((request: ModelRequest) => ScriptedReply | Promise<ScriptedReply>),
  { delayMs, ...traits }: ScriptedOptions = {},
): ScriptedEngine {
  const requests: ModelRequest[] = [];
  return {
    ...traits,
    id: "scripted/scripted",
    requests,
    async generate(request, emit) {
      const turn = requests.push(request);
      const step = typeof script === "function" ? await script(request) : script[turn - 1];
      if (step === undefined) throw new AgentError("invalid_config", `The script has no reply number ${turn}.`);
      const reply: Exclude<ScriptedReply, string> = typeof step === "string" ? { text: step } : step;
      const { thinking = "", text = "", calls = [], error, finishReason, usage } = reply;

      const play = async (whole: string, show: (word: string) => void): Promise<void> => {
        for (const word of (request.stream && whole.match(/\S+\s*|\s+/g)) || []) {
          if (delayMs) await sleep(delayMs, request.signal);
          request.signal.throwIfAborted();
          show(word);
        }
      };
      await play(thinking, (word) => emit({ type: "thinking_delta", text: word }));
      await play(text, (word) => emit({ type: "text_delta", text: word }));
      for (const [index, { name, input = {} }] of calls.entries()) {
        const json = typeof input === "string" ? input : JSON.stringify(input);
        await play(json, (word) => emit({ type: "tool_input_delta", index, name, text: word }));
      }
      if (error) throw error;

      const callParts = calls.map((call) => ({ type: "tool_call" as const, ...call }));
      return {
        content: [{ type: "thinking", text: thinking }, { type: "text", text }, ...callParts],
        finishReason,
        usage,
      };
    },
  };
}
