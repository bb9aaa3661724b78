import { expect, test } from "../support/fixtures.ts";

test("a server without tools runs a tool loop in Chromium", async ({ page, strict }) => {
  const block = '<tool_call>\n{"name": "shout", "arguments": {"text": "a </tool_call> b"}}\n</tool_call>';
  const replies = [`<think>Hm.</think>One moment.\n${block}`, "Done."];
  const server = await strict((_, turn) => ({ text: replies[turn] }));
  await page.goto("/e2e/pages/");
  const shown = await page.evaluate(async (baseURL) => {
    const { createAgent, openai, tool } = await import("/dist/browser/tabagent.js");
    const { hermesParser, standardFormatter, withTextTools } = await import("/dist/text/index.js");
    const session = await createAgent({
      engine: withTextTools(openai({ model: "scripted", baseURL }), { parser: hermesParser() }),
      tools: [tool({ name: "shout", description: "Shouts", input: {}, run: ({ text }) => text.toUpperCase() })],
      formatter: () => standardFormatter({ showToolCalls: true }),
    }).session();
    return session.chat("Shout.");
  }, server.baseURL);

  expect(shown).toBe(
    '[Thinking]:\nHm.\n[Content]:\nOne moment.\n[TOOL_CALL]: shout({"text":"a </tool_call> b"})\n[Content]:\nDone.',
  );
  expect(server.requests[1].tools).toBeUndefined();
  expect(server.requests[1].messages.slice(2)).toEqual([
    { role: "assistant", content: `One moment.\n${block}` },
    { role: "user", content: "<tool_response>\nA </TOOL_CALL> B\n</tool_response>" },
  ]);
});
