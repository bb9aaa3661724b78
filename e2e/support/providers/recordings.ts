import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { createAgent } from "tabagent";
import { expect, test } from "vitest";
import { collect, streaming } from "../helpers.ts";
import { root } from "../serve.ts";

const folder = join(root, "../shared/streams");
const read = (file) => readFileSync(join(folder, file), "utf8");

/** Replays each recorded reply of a protocol through `makeEngine({ model, fetch })`, split in several ways. */
export function testRecordings(protocol, makeEngine) {
  if (!existsSync(folder)) {
    console.warn(`Skipped: the recorded ${protocol} replies, since ../shared/streams is missing.`);
    test.skip(`recorded ${protocol} replies`, () => {});
    return;
  }
  const recordings = JSON.parse(read("index.json")).filter(({ file }) => file.startsWith(`${protocol}/`));
  test.each(recordings)("$file gives its expected values", async ({ file, doneSentinel, stop }) => {
    const expected = JSON.parse(read(file.replace(".jsonl", ".expected.json")));
    const events = read(file)
      .split("\n")
      .filter(Boolean)
      .map((line) => `${JSON.parse(line).type ? `event: ${JSON.parse(line).type}\n` : ""}data: ${line}\n\n`);
    const text = events.join("") + (protocol === "openai-chat" && doneSentinel !== false ? "data: [DONE]\n\n" : "");

    for (const [body, size] of [[text], [text, 1], [text, 7], [text.replaceAll("\n", "\r\n"), 13]]) {
      const engine = makeEngine({ model: "m", maxRetries: 0, fetch: streaming(body, size) });
      const run = (await createAgent({ engine }).session()).send("go", { steps: 1 });
      const seen = await collect(run);
      const joined = (type) => seen.flatMap((event) => (event.type === type ? event.text : [])).join("");
      const { text: final, usage, status, finishReason } = await run.result;
      expect(final).toBe(expected.text);
      if (!expected.error) expect(finishReason === "length").toBe(/length|max_/i.test(stop));
      expect({
        text: joined("text_delta"),
        thinking: joined("thinking_delta"),
        toolCalls: seen.flatMap(({ call }) => (call && !call.error ? { name: call.name, args: call.input } : [])),
        inputTokens: usage.inputTokens,
        outputTokens: usage.outputTokens,
        error: status === "failed",
      }).toEqual({ ...expected, inputTokens: expected.inputTokens ?? 0, outputTokens: expected.outputTokens ?? 0 });
    }
  });
}
