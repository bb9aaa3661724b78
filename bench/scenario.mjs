// A chat completions server in memory, for Node and the browser. Each event is one chunk, encoded before the clock starts.
const BASE_URL = "http://127.0.0.1:18099/v1"; // Never opened.
const encoder = new TextEncoder();

const event = (turn, fields) =>
  encoder.encode(
    `data: ${JSON.stringify({ id: `chatcmpl-${turn}`, object: "chat.completion.chunk", created: 1, model: "gpt-4o", ...fields })}\n\n`,
  );

function reply(turn, deltas, reason) {
  const choice = (delta, finish_reason = null) => event(turn, { choices: [{ index: 0, delta, finish_reason }] });
  const usage = { prompt_tokens: 1, completion_tokens: 1, total_tokens: 2 };
  return [
    ...deltas.map((delta) => choice(delta)),
    choice({}, reason),
    event(turn, { choices: [], usage }),
    encoder.encode("data: [DONE]\n\n"),
  ];
}

function toolReply(text, turn) {
  const opening = { index: 0, id: `call_${turn}`, type: "function", function: { name: "echo", arguments: "" } };
  const pieces = JSON.stringify({ text }).match(/.{1,20}/g);
  const rest = pieces.map((piece) => ({ tool_calls: [{ index: 0, function: { arguments: piece } }] }));
  return reply(turn, [{ role: "assistant", tool_calls: [opening] }, ...rest], "tool_calls");
}

const filler = (bytes) => "".padEnd(bytes, "lorem ipsum dolor sit amet ");
const RESULT = filler(1024);

/** `kind` is "text" (`size` deltas), "loop" (`size` tool steps) or "args" (one call of `size` bytes). */
export function scenario(kind, size) {
  const inputs = {
    text: [],
    loop: Array.from({ length: kind === "loop" ? size : 0 }, (_, i) => `s${i}`),
    args: [filler(size - 11)],
  }[kind];
  const deltas = kind === "text" ? size : 1;
  const words = [{ role: "assistant", content: "" }, ...Array(deltas).fill({ content: "tok " })];
  const replies = [...inputs.map(toolReply), reply(inputs.length, words, "stop")];
  const executed = [];
  let [requests, shown, lastBody] = [0, 0, ""];

  return {
    options: {
      baseURL: BASE_URL,
      maxSteps: replies.length + 1,
      async fetch(url, init) {
        if (String(url) !== `${BASE_URL}/chat/completions`) throw new Error(`Unexpected request: ${url}`);
        lastBody = init.body;
        const chunks = replies[requests++];
        let next = 0;
        const pull = (controller) => (next < chunks.length ? controller.enqueue(chunks[next++]) : controller.close());
        return new Response(new ReadableStream({ pull }), { headers: { "content-type": "text/event-stream" } });
      },
      onText(text) {
        shown += text.length;
      },
      async execute({ text }) {
        executed.push(text);
        return RESULT;
      },
    },
    /** Throws unless the whole job was done: every delta shown, every call run, every result sent back. */
    check() {
      const sent = JSON.parse(lastBody).messages.filter(
        ({ role, content }) => role === "tool" && JSON.stringify(content).includes(RESULT),
      );
      if (
        requests !== replies.length ||
        shown !== deltas * 4 ||
        sent.length !== inputs.length ||
        `${executed}` !== `${inputs}`
      ) {
        throw new Error(
          `Wrong result: ${JSON.stringify({ requests, shown, sent: sent.length, executed: executed.length })}`,
        );
      }
    },
  };
}
