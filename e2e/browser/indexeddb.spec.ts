import { expect, test } from "../support/fixtures.ts";
import { entries, id, info } from "../support/sessions/format-1.ts";

test.beforeEach(async ({ page }) => {
  await page.goto("/e2e/pages/");
  await page.evaluate(async () => {
    for (const name of ["tabagent", "testing", "sessions"])
      Object.assign(window, await import(`/dist/browser/${name}.js`));
    window.agent = createAgent({ engine: scripted(() => "ok"), store: indexedDbStore(), tokenBudget: 1e9 });
  });
});

test("it keeps the store contract", async ({ page }) => {
  expect(await page.evaluate(() => checkStore(agent.store).then(() => agent.store.list()))).toEqual([]);
});

test("a database of format 1, laid out with none of the store's code, opens", async ({ page }) => {
  const found = await page.evaluate(
    async ({ id, entries, info }) => {
      const opening = indexedDB.open("tabagent", 1);
      opening.onupgradeneeded = () => {
        const sessions = opening.result.createObjectStore("sessions");
        sessions.put({ length: entries.length, info }, id);
        for (const [index, entry] of entries.entries()) sessions.put(entry, [id, index]);
      };
      await new Promise((resolve) => opening.addEventListener("success", resolve));
      opening.result.close();
      return [await agent.store.list(), await agent.store.read(id), (await agent.session(id)).status];
    },
    { id, entries, info },
  );
  expect(found).toEqual([[info], entries, "paused"]);
});

test("an append is all or nothing, and the log starts with its format", async ({ page }) => {
  const [failure, log] = await page.evaluate(async () => {
    await (await agent.session("s")).setContext("a");
    const failed = agent.store.append("s", [{ type: "stop" }, { uncloneable() {} }], 2, {}).catch(({ code }) => code);
    return [await failed, await agent.store.read("s")];
  });
  expect([failure, log]).toMatchObject(["storage", [{ type: "session", format: 2 }, { type: "context" }]]);
});

test("a connection that was closed without notice is reopened", async ({ page }) => {
  const count = await page.evaluate(async () => {
    const session = await agent.session("s");
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      if (args[1] === "readwrite") {
        IDBDatabase.prototype.transaction = transaction;
        this.close();
      }
      return transaction.apply(this, args);
    };
    await session.chat("hi");
    return (await agent.session("s")).messages.length;
  });
  expect(count).toBe(2);
});

test("a full disk is a clear error, and the session goes on once there is room", async ({ page, context, site }) => {
  const cdp = await context.newCDPSession(page);
  await cdp.send("Storage.overrideQuotaForOrigin", { origin: site, quotaSize: 200_000 });
  const error = await page.evaluate(async () => {
    window.session = await agent.session("s");
    await session.chat("hi");
    const { error } = await session.send(Array.from({ length: 200_000 }, Math.random).join()).result;
    return `${error.code}: ${error.message}`;
  });
  expect(error).toMatch(/^storage: The storage quota is used up/);
  await cdp.send("Storage.overrideQuotaForOrigin", { origin: site });
  expect(await page.evaluate(() => session.chat("again").then(() => session.messages.length))).toBe(4);
});

test("blocked storage is a clear error", async ({ page }) => {
  const message = await page.evaluate(() => {
    indexedDB.open = () => {
      throw new DOMException("The operation is insecure.", "SecurityError");
    };
    return agent.session().catch((error) => error.message);
  });
  expect(message).toMatch(/insecure.*Private mode/);
});

test("a log with a missing entry is damaged, and hides no other", async ({ page }) => {
  const outcome = await page.evaluate(async () => {
    for (const id of ["a", "b"]) await (await agent.session(id)).chat("hi");
    const opening = indexedDB.open("tabagent");
    await new Promise((resolve) => opening.addEventListener("success", resolve));
    opening.result.transaction("sessions", "readwrite").objectStore("sessions").delete(["a", 1]);
    return [
      await agent.session("a").catch(({ code }) => code),
      (await listSessions(agent)).length,
      (await agent.session("b")).messages.length,
    ];
  });
  expect(outcome).toEqual(["damaged", 2, 2]);
});

test("in an exported page, all text stays text", async ({ page }) => {
  const text = '</title></p><img src=x onerror="document.write(1)"><script>document.write(2)</script>&amp;';
  const html = await page.evaluate(async (text) => {
    const engine = scripted([{ thinking: text, calls: [{ name: text, input: { text } }] }, text]);
    const session = await agent.with({ engine }).session();
    await session.chat([text, { type: "image", source: 'https://example.invalid/"><img>' }]);
    await session.update({ title: text });
    return exportHtml(session);
  }, text);
  await page.setContent(html);
  await expect(page.locator("img, script")).toHaveCount(0);
  await expect(page.getByText(text, { exact: true })).toHaveCount(4);
  await expect(page).toHaveTitle(text);
});

test("a write that was committed but reported as failed is not made twice", async ({ page }) => {
  const count = await page.evaluate(async () => {
    const session = await agent.session("s");
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...args) {
      const made = transaction.apply(this, args);
      if (args[1] !== "readwrite") return made;
      IDBDatabase.prototype.transaction = transaction;
      made.addEventListener("complete", () => made.onabort());
      return made;
    };
    await session.setState("n", (n = 0) => n + 1);
    return (await agent.session("s")).getState("n");
  });
  expect(count).toBe(1);
});
