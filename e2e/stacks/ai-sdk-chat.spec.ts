// chatTransport under the real useChat of both versions of the AI SDK, with reloads, IndexedDB and StrictMode.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { build } from "esbuild";
import { PNG } from "../support/image.ts";
import { root, serveFolder } from "../support/serve.ts";

const delta = (text) => ({ type: "text_delta", text });
const say = (text) => ({ events: [delta(text)], content: [{ type: "text", text }] });
const call = (name, ...people) => ({
  events: people.map((to, index) => ({ type: "tool_input_delta", index, name, text: `{"to":"${to}` })),
  content: people.map((to) => ({ type: "tool_call", name, input: { to } })),
});
const IMAGE = `data:image/png;base64,${PNG}`;

/** A line for each message, without its steps and data. */
function linesOf(messages) {
  const show = ({ type, text, state, input }) => text ?? (state ? `${type} ${input?.to} ${state}` : type);
  return messages.map(({ parts }) =>
    parts.flatMap((part) => (/^(step|data)-/.test(part.type) ? [] : show(part))).join("|"),
  );
}

function driver(page) {
  const messages = () => page.evaluate(() => window.chat?.messages ?? []);
  const state = async () => [await page.evaluate(() => window.chat?.status), ...linesOf(await messages())];
  const parts = async (type) => (await messages()).flatMap(({ parts }) => parts.filter((part) => part.type === type));
  const act = (name, argument) => page.evaluate(([name, argument]) => void chat[name](argument), [name, argument]);
  const shows = (...expected) => expect.poll(state, { intervals: [25], timeout: 5000 }).toEqual(expected);
  return {
    messages,
    parts,
    act,
    shows,
    send: (text, more) => act("sendMessage", { text, ...more }),
    release: () => page.evaluate(() => release()),
    /** The UI shows this now, and after a reload too. */
    async keeps(...lines) {
      await shows("ready", ...lines);
      await page.reload();
      await shows("ready", ...lines);
    },
  };
}

for (const version of [6, 7]) {
  test.describe(`ai ${version}`, () => {
    let folder;
    let site;
    test.beforeAll(async () => {
      folder = mkdtempSync(join(tmpdir(), "tabagent-ai-sdk-"));
      await build({
        absWorkingDir: import.meta.dirname,
        entryPoints: { app: "support/ai-sdk-chat.jsx" },
        outdir: folder,
        bundle: true,
        splitting: true,
        format: "esm",
        jsx: "automatic",
        alias: {
          ai7: `ai${version}`,
          "ai7-react": `ai${version}-react`,
          tabagent: join(root, "dist/core/index.js"),
          "tabagent/ai-sdk": join(root, "dist/ai-sdk/index.js"),
          "tabagent/indexeddb": join(root, "dist/stores/indexeddb.js"),
        },
        // StrictMode runs effects twice only in development.
        define: { "process.env.NODE_ENV": '"development"' },
        logLevel: "error",
      });
      writeFileSync(
        join(folder, "index.html"),
        '<!doctype html><main></main><script type="module" src="app.js"></script>',
      );
      site = await serveFolder(folder);
    });
    test.afterAll(async () => {
      await site.close();
      rmSync(folder, { recursive: true, force: true });
    });

    async function open(page, replies) {
      const [prompts, effects] = [[], []];
      await page.context().exposeFunction("model", (messages) => replies[prompts.push(JSON.stringify(messages)) - 1]);
      await page.context().exposeFunction("effect", (to) => `number ${effects.push(to)}`);
      await page.goto(site.url);
      await driver(page).shows("ready");
      return { ...driver(page), prompts, effects };
    }

    test("streams reasoning, a call, sources and files, and takes attachments", async ({ page }) => {
      const mail = call("mail", "Ann");
      const thought = { events: [{ type: "thinking_delta", text: "Hm" }, ...mail.events], hold: true };
      const cited = { type: "text", text: "Sent.", citations: [{ url: "https://docs.test/" }] };
      const ui = await open(page, [
        { ...thought, content: [{ type: "thinking", text: "Hm" }, ...mail.content] },
        { events: [delta("Se")], content: [cited, { type: "image", source: IMAGE, text: "" }] },
      ]);
      const note = { type: "file", filename: "a.txt", mediaType: "text/plain", url: "data:text/plain;base64,w6U=" };
      await ui.send("Go", { files: [{ type: "file", mediaType: "image/png", url: IMAGE }, note] });
      await ui.shows("streaming", "file|file|Go", "Hm|tool-mail Ann input-streaming");
      await ui.release();
      const reply = "Hm|tool-mail Ann output-available|Sent.|file|source-url";
      await ui.shows("ready", "file|file|Go", reply);
      expect(await ui.parts("data-progress")).toMatchObject([{ data: { message: "Sending" } }]);
      expect(ui.prompts[0]).toContain(PNG);
      await page.reload();
      await ui.shows("ready", 'file|\n\n[File "a.txt"]\nå\n[End of file]\n\n|Go', reply);
      expect(await ui.parts("tool-mail")).toMatchObject([{ output: { sent: true } }]);
      expect(await ui.parts("data-details")).toMatchObject([{ data: { details: { to: "Ann" } } }]);
      expect(await ui.parts("step-start")).toHaveLength(2);

      await ui.send("And this", { files: [{ ...note, filename: "a.bin", url: "data:;base64,AAECAAD/AA==" }] });
      await expect.poll(() => page.evaluate(() => chat.error?.message)).toContain("a.bin");
    });

    for (const reloads of [false, true]) {
      test(`takes several approvals at once${reloads ? ", after a reload" : ""}`, async ({ page }) => {
        const ui = await open(page, [call("pay", "Ann", "Bob", "Cy"), say("Paid.")]);
        await ui.send("Go");
        const waiting = ["Ann", "Bob", "Cy"].map((to) => `tool-pay ${to} approval-requested`).join("|");
        await (reloads ? ui.keeps("Go", waiting) : ui.shows("ready", "Go", waiting));
        for (const { approval, input } of await ui.parts("tool-pay")) {
          await ui.act("addToolApprovalResponse", {
            id: approval.id,
            approved: input.to !== "Bob",
            reason: "Too dear",
          });
        }
        await ui.keeps(
          "Go",
          "tool-pay Ann output-available|tool-pay Bob output-denied|tool-pay Cy output-available|Paid.",
        );
        expect(ui.effects).toEqual(["Ann", "Cy"]);
        expect(ui.prompts[1]).toContain("Too dear");
      });
    }

    test("answers a tool's questions after its approval", async ({ page }) => {
      const ui = await open(page, [call("order", "Ann"), say("Done.")]);
      await ui.send("Go");
      await ui.shows("ready", "Go", "tool-order Ann approval-requested");
      await ui.act("addToolApprovalResponse", { id: (await ui.parts("tool-order"))[0].approval.id, approved: true });
      for (const [message, output] of Object.entries({ "Size?": "large", "Colour?": "red" })) {
        await expect.poll(() => ui.parts("data-ask")).toMatchObject([{ data: { message, open: true } }]);
        await ui.shows("ready", "Go", "tool-order Ann input-available");
        if (output === "red") await ui.keeps("Go", "tool-order Ann input-available");
        const [{ data }] = await ui.parts("data-ask");
        const answer = { tool: data.name, toolCallId: data.toolCallId, output };
        await page.evaluate((answer) => chat.addToolOutput(answer).then(() => chat.sendMessage()), answer);
      }
      await ui.shows("ready", "Go", "tool-order Ann output-available|Done.");
      expect(await ui.parts("tool-order")).toMatchObject([{ output: "large red" }]);
    });

    test("an approval that a new message has declined never runs", async ({ page }) => {
      const ui = await open(page, [call("pay", "Ann"), say("Fine.")]);
      await ui.send("Go");
      await ui.shows("ready", "Go", "tool-pay Ann approval-requested");
      await ui.send("No");
      await ui.shows("ready", "Go", "tool-pay Ann approval-requested", "No", "Fine.");
      await ui.act("addToolApprovalResponse", { id: (await ui.parts("tool-pay"))[0].approval.id, approved: true });
      await ui.shows("ready", "Go", "tool-pay Ann approval-responded", "No", "Fine.");
      await ui.act("sendMessage");
      await ui.keeps("Go", "tool-pay Ann output-denied", "No", "Fine.");
      expect(ui.effects).toEqual([]);
    });

    test("finishes a run that a reload cut off, and repeats no call", async ({ page }) => {
      const ui = await open(page, [call("mail", "Ann"), { ...say("Se"), hold: true }, say("Sent.")]);
      await ui.send("Go");
      await ui.shows("streaming", "Go", "tool-mail Ann output-available|Se");
      await page.reload();
      await ui.keeps("Go", "tool-mail Ann output-available|Sent.");
      expect([ui.effects, ui.prompts.length]).toEqual([["Ann"], 3]);
    });

    test("follows another tab's run, and takes it up when that tab closes", async ({ page, context }) => {
      const ui = await open(page, [{ ...call("mail", "Ann"), hold: true }, { ...say("Se"), hold: true }, say("Sent.")]);
      await ui.send("Go");
      await ui.shows("streaming", "Go", "tool-mail Ann input-streaming");
      const second = await context.newPage();
      await second.goto(site.url);
      await driver(second).shows("submitted", "Go", "");
      await ui.release();
      await driver(second).shows("streaming", "Go", "tool-mail Ann output-available|Se");
      await page.close();
      await driver(second).shows("ready", "Go", `tool-mail Ann output-available|${version === 6 ? "Se|" : ""}Sent.`);
      expect(ui.effects).toEqual(["Ann"]);
    });

    test("stops, and takes the next message at once", async ({ page }) => {
      const ui = await open(page, [{ ...say("Once"), hold: true }, say("Short.")]);
      await ui.send("Go");
      await ui.shows("streaming", "Go", "Once");
      await page.evaluate(() => chat.stop().then(() => chat.sendMessage({ text: "Less" })));
      await ui.keeps("Go", "Once", "Less", "Short.");
    });

    test("shows an error, and regenerate then resumes", async ({ page }) => {
      const ui = await open(page, [call("mail", "Ann"), { ...say("Se"), error: "Down" }, say("Sent.")]);
      await ui.send("Go");
      await ui.shows("error", "Go", "tool-mail Ann output-available|Se");
      expect(await page.evaluate(() => chat.error.message)).toBe("Down");
      await ui.act("regenerate");
      await ui.keeps("Go", "tool-mail Ann output-available|Sent.");
      expect(ui.effects).toEqual(["Ann"]);
    });

    test("a model's retry takes its text back, where the SDK can", async ({ page }) => {
      const retry = { type: "retry", attempt: 1, delayMs: 0, error: { code: "network", message: "Lost" } };
      const ui = await open(page, [{ ...say("Right."), events: [delta("Wr"), retry, delta("Right.")] }]);
      await ui.send("Go");
      await ui.shows("ready", "Go", version === 6 ? "Wr|Right." : "Right.");
    });

    test("regenerates and edits, and tells the model what the discarded replies did", async ({ page }) => {
      const ui = await open(page, [
        say("Hi."),
        call("mail", "Ann"),
        ...["One.", "Two.", "Three.", "Four.", "Five."].map(say),
      ]);
      await ui.send("Hello");
      await ui.shows("ready", "Hello", "Hi.");
      await ui.send("Go");
      await ui.shows("ready", "Hello", "Hi.", "Go", "tool-mail Ann output-available|One.");
      await ui.act("regenerate");
      await ui.shows("ready", "Hello", "Hi.", "Go", "Two.");
      await ui.act("regenerate");
      await ui.keeps("Hello", "Hi.", "Go", "Three.");
      await ui.send("Hey", { messageId: (await ui.messages())[0].id });
      await ui.keeps("Hey", "Four.");
      // As some kits edit.
      await ui.act("setMessages", []);
      await ui.send("Anew");
      await ui.keeps("Anew", "Five.");
      for (const prompt of ui.prompts.slice(3)) {
        expect(prompt.match(/- mail \{\\"to\\":\\"Ann/g)).toHaveLength(1);
        expect(prompt).not.toMatch(/One\.|Two\.|Three\.|Four\./);
      }
    });
  });
}
