import { createAgent } from "tabagent";
import { watchSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { calls, gate, lines, simple } from "../../../e2e/support/helpers.ts";

function watch(script, options = {}, defaults = undefined) {
  const agent = createAgent({ engine: scripted(script), ...options });
  const chat = watchSession(agent, "s", defaults);
  const seen = [];
  const leave = chat.subscribe((handle) => seen.push(handle));
  onTestFinished(leave);
  return { agent, chat, seen, leave };
}
const settled = (chat, status) => expect.poll(() => chat.get().status).toBe(status);

test("a subscriber is called at once, and then when the session has opened", async () => {
  const { chat, seen } = watch([]);
  expect(seen.map(({ status }) => status)).toEqual(["loading"]);
  await settled(chat, "idle");
  expect(seen.at(-1)).toBe(chat.get());
  expect(seen.at(-1).send).toBe(seen[0].send);
});

test("the many events of a reply make few updates", async () => {
  const reply = "word ".repeat(300);
  const { agent, chat, seen } = watch([reply]);
  const heard = vi.fn();
  (await agent.session("s")).subscribe(heard);
  expect((await chat.send("go")).text).toBe(reply);
  await expect.poll(() => lines(chat.get().messages)).toEqual(["user: go", `assistant: ${reply}`]);
  expect(seen.length).toBeLessThan(heard.mock.calls.length / 10);
});

test("an approval is answered, and the default options reach every run", async () => {
  const tools = [simple("pay", (_, { app }) => app, { needsApproval: true })];
  const { chat } = watch([calls("pay"), "Paid."], { tools }, { app: "card" });
  await chat.send("go");
  await settled(chat, "paused");
  await chat.get().answer(chat.get().pending[0].id, "allow_once");
  await settled(chat, "idle");
  expect(lines(chat.get().messages).slice(2)).toEqual(["tool: card", "assistant: Paid."]);
});

test("a run goes on when the last subscriber leaves, and a new one catches up", async () => {
  const finish = gate();
  const { chat, seen, leave } = watch([calls("wait"), "Done."], { tools: [simple("wait", () => finish)] });
  const result = chat.send("go");
  await settled(chat, "running");
  leave();
  const updates = seen.length;
  finish.open("ok");
  expect((await result).text).toBe("Done.");

  onTestFinished(chat.subscribe(() => {}));
  await expect.poll(() => chat.get().messages.length).toBe(4);
  expect(seen.length).toBe(updates);
});

test("leaving twice does not end another subscription", async () => {
  const { agent, chat, leave } = watch(["Hello."]);
  onTestFinished(chat.subscribe(() => {}));
  await settled(chat, "idle");
  leave();
  leave();
  await (await agent.session("s")).chat("go");
  await expect.poll(() => chat.get().messages.length).toBe(2);
});

test("a failure is shown, and does not reject", async () => {
  const { chat } = watch([]);
  const { status, error } = await chat.send("go");
  expect(status).toBe("failed");
  await expect.poll(() => chat.get().error?.message).toBe(error.message);
});
