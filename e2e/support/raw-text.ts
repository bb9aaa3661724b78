import fc from "fast-check";
import {
  gemmaParser,
  hermesParser,
  llamaParser,
  mistralParser,
  pythonicParser,
  tagParser,
  withTextTools,
  xmlParser,
} from "tabagent/text";

export const PARSERS = {
  tag: tagParser(),
  hermes: hermesParser(),
  xml: xmlParser(),
  pythonic: pythonicParser(),
  llama: llamaParser(),
  mistral: mistralParser(),
  gemma: gemmaParser(),
  functionGemma: gemmaParser({ functionGemma: true }),
};

export const TOOLS = [
  {
    name: "find_train",
    description: "Finds a train",
    parameters: {
      type: "object",
      properties: {
        to: { type: "string" },
        seats: { type: "integer" },
        sleeper: { type: "boolean" },
        via: { type: "array" },
        extra: { type: "object" },
      },
    },
  },
  { name: "get_time", description: "Tells the time", parameters: { type: "object", properties: {} } },
];

/** Cuts `text` into chunks of the given sizes, over and over. */
export function cut(text, sizes) {
  const chunks = [];
  for (let at = 0; at < text.length; at += chunks.at(-1).length) {
    chunks.push(text.slice(at, at + sizes[chunks.length % sizes.length]));
  }
  return chunks;
}

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 20 }), { minLength: 1, maxLength: 8 });

/** Output made of what is most likely to confuse a scanner. */
export const noise = (parser) =>
  fc
    .array(
      fc.constantFrom(
        ...parser.tags,
        ...parser.render([{ name: "find_train", input: { to: "x", via: [1] } }]).split(/(?=[<[{])/),
        parser.render([{ name: "get_time", input: {} }]),
        '{"name": "get_time", "parameters": {}}',
        "[get_time()]",
        ...["<think>", "</think>", "[/THINK]", "</parameter>", "```", "```json", " word", "😀", "\r\n", "'''"],
        ..."{}[]()<\"'`\\;,:= \n",
      ),
      { maxLength: 25, size: "max" },
    )
    .map((pieces) => pieces.join(""));

/** Plays scripted raw output through `withTextTools`, and gives the reply and its events, with deltas merged. */
export async function readRaw(
  raw,
  { parser = PARSERS.tag, sizes = [1], finishReason = undefined, startsInThinking = false, ...request } = {},
) {
  const engine = {
    id: "scripted/raw",
    async generate(_, emit) {
      for (const text of cut(raw, sizes)) emit({ type: "text_delta", text });
      return { content: [{ type: "text", text: raw }], finishReason };
    },
  };
  const events = [];
  const { content } = await withTextTools(engine, { parser, startsInThinking }).generate(
    { instructions: "", context: "", messages: [], tools: TOOLS, stream: true, ...request },
    (event) => {
      const last = events.at(-1);
      if (last?.type === event.type && /^t(ext|hinking)_/.test(event.type)) last.text += event.text;
      else events.push({ ...event });
    },
  );
  const said = (type) => content.find((part) => part.type === type)?.text ?? "";
  const calls = content.filter(({ type }) => type === "tool_call").map(({ type: _, ...call }) => call);
  return { text: said("text"), thinking: said("thinking"), calls, events };
}
