import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PGlite } from "@electric-sql/pglite";
import { createAgent, memoryStore } from "tabagent";
import { fileStore } from "tabagent/node";
import { postgresStore } from "tabagent/postgres";
import { exportSession, importSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, test } from "../support/fixtures.ts";

const TEXT = "nul \0, half a pair \ud83d, 😀, '\"\\\r\n";

// These run in Node and in the page, so they use only what they are given.
async function pauseAndExport({ createAgent, scripted, exportSession, store }, [id, text]) {
  const tools = [{ name: "pay", description: "Pays", needsApproval: true, run: () => "paid" }];
  const agent = createAgent({ engine: scripted([{ text, calls: [{ name: "pay" }] }]), store, tools });
  const session = await agent.session(id);
  await session.setState(text, { text });
  await session.send(text).result;
  return exportSession(agent, id);
}

async function importAndFinish({ createAgent, scripted, exportSession, importSession, store }, file) {
  const tools = [{ name: "pay", description: "Pays", needsApproval: true, run: () => "paid" }];
  const agent = createAgent({ engine: scripted(["done"]), store, tools });
  const session = await importSession(agent, file);
  const copy = await exportSession(agent, session.id);
  const { text } = await session.answer(session.pending[0].id, "allow_once").result;
  return [copy, text, (await agent.session(session.id)).messages[2].content];
}

test("a paused session that is exported from any store goes on in any other", async ({ page }) => {
  await page.goto("/e2e/pages/");
  const inPage = await page.evaluateHandle(async () => {
    const modules = await Promise.all(
      ["tabagent", "testing", "sessions"].map((id) => import(`/dist/browser/${id}.js`)),
    );
    return Object.assign({ store: modules[0].indexedDbStore() }, ...modules);
  });
  const dir = mkdtempSync(join(tmpdir(), "tabagent-"));
  const db = new PGlite();
  const inNode = (store) => (work, input) =>
    work({ createAgent, scripted, exportSession, importSession, store }, input);
  const places = Object.entries({
    memory: inNode(memoryStore()),
    file: inNode(fileStore(dir)),
    postgres: inNode(postgresStore(db)),
    indexedDb: (work, input) => inPage.evaluate(work, input),
  });
  try {
    for (const [source, inSource] of places) {
      const file = await inSource(pauseAndExport, [source, TEXT]);
      for (const [target, inTarget] of places.filter(([name]) => name !== source)) {
        expect(await inTarget(importAndFinish, file), `${source} to ${target}`).toEqual([
          file,
          "done",
          [{ type: "text", text: "paid" }],
        ]);
      }
    }
  } finally {
    await db.close();
    rmSync(dir, { recursive: true });
  }
});
