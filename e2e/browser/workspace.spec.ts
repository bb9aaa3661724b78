import { expect, test } from "../support/fixtures.ts";
import { useViteApp } from "../support/vite-app.ts";

const call = (page, backend, ...calls) =>
  page.evaluate(
    async ([backend, calls]) => {
      window.workspace ??= await app.backends[backend]();
      return app.call(workspace, ...calls);
    },
    [backend, calls],
  );

for (const mode of ["development", "production"]) {
  test.describe(`a Vite app in ${mode}`, () => {
    const open = useViteApp("workspace-app.js", mode, ["just-bash"]);

    for (const backend of ["memory", "opfs", "folder"]) {
      test(`${backend}: keeps the contract, and the tools and the shell share its files`, async ({ page, context }) => {
        const scripts = [];
        context.on("response", (response) => scripts.push(response.text().catch(() => "")));
        const hasShell = async () => (await Promise.all(scripts)).some((text) => text.includes("maxAwkIterations"));
        await open(page);
        await page.evaluate(async (name) => app.checkWorkspace(await app.backends[name]()), backend);

        await call(page, backend, ["write", { file_path: "src/é.txt", content: "one\ntwo\n" }]);
        const edit = (old_text, new_text) => ["edit", { file_path: "src/é.txt", old_text, new_text }];
        await call(page, backend, edit("one", "1 €"), edit("two", "2"));
        await page.evaluate(() => workspace.write(".env", "KEY=€"));
        expect(
          await call(page, backend, ["grep", { pattern: "€" }], ["find", { pattern: "*" }], ["ls", { path: "src" }]),
        ).toEqual(["src/é.txt:1: 1 €", "src/é.txt", "FILE       8 B é.txt"]);
        expect(await hasShell()).toBe(false);

        const command = "sort -r src/*.txt > out.txt; mv src lib; printf '%s\\n' lib/*; cat .env 2>/dev/null";
        expect(await call(page, backend, ["bash", { command }])).toEqual([
          expect.stringMatching(/^lib\/é.txt\n\[stderr\]\n.*Permission denied.*\n\[exit code: 1\]$/),
        ]);
        expect(await call(page, backend, ["read", { file_path: "out.txt" }])).toEqual(["1: 2\n2: 1 €"]);
        expect(await hasShell()).toBe(true);
        expect(await page.evaluate(() => app.violations)).toEqual([]);
      });
    }

    if (mode === "development") return;

    test("the page stays alive through an endless loop and a runaway pattern", async ({ page }) => {
      await open(page);
      await call(page, "memory", ["write", { file_path: "a.txt", content: `${"a".repeat(60)}!` }]);
      const command = "touch started; awk 'BEGIN { while (1) for (i = 0; i < 90000; i++) x++ }'";
      const results = call(page, "memory", ["bash", { command, timeout_ms: 1000 }], ["grep", { pattern: "^(a+)+$" }]);
      // A frozen page could answer only after both had ended.
      const isAlive = page.waitForFunction(() => window.workspace.stat("started")).then(() => "alive");
      expect(await Promise.race([isAlive, results])).toBe("alive");
      expect(await results).toEqual([expect.stringContaining("Timed out"), expect.stringContaining("timed out")]);
      expect(await call(page, "memory", ["bash", { command: "ls" }], ["grep", { pattern: "!" }])).toEqual([
        "a.txt\nstarted\n[exit code: 0]",
        expect.stringContaining("a.txt:1:"),
      ]);
    });

    test("OPFS outlasts a reload, and edits from two tabs all land", async ({ page, context }) => {
      const other = await context.newPage();
      await Promise.all([open(page), open(other)]);
      const words = (tab) => Array.from({ length: 15 }, (_, index) => `<${tab}${index}>`);
      const content = [...words("a"), ...words("b")].join(" ");
      await call(page, "opfs", ["write", { file_path: "f", content }]);
      const edits = (tab) =>
        words(tab).map((word) => ["edit", { file_path: "f", old_text: word, new_text: word.toUpperCase() }]);
      await Promise.all([call(page, "opfs", ...edits("a")), call(other, "opfs", ...edits("b"))]);
      await open(page);
      expect(await call(page, "opfs", ["read", { file_path: "f" }])).toEqual([`1: ${content.toUpperCase()}`]);
    });

    test("a full OPFS says so, and keeps what it had", async ({ page, context }) => {
      await open(page);
      const cdp = await context.newCDPSession(page);
      await cdp.send("Storage.overrideQuotaForOrigin", { origin: new URL(page.url()).origin, quotaSize: 100_000 });
      await call(page, "opfs", ["write", { file_path: "old", content: "kept" }]);
      const content = "x".repeat(500_000);
      const results = await call(page, "opfs", ...["old", "new"].map((file_path) => ["write", { file_path, content }]));
      expect(results).toEqual(Array(2).fill(expect.stringContaining("The storage is full")));
      expect(await call(page, "opfs", ["ls", {}])).toEqual(["FILE       4 B old"]);
    });
  });

  test.describe(`a Vite app in ${mode} without just-bash`, () => {
    const open = useViteApp("workspace-app.js", mode, []);

    test("has the other tools, and bash names the package", async ({ page }) => {
      await open(page);
      await call(page, "opfs", ["write", { file_path: "a", content: "text" }]);
      const bash = ["bash", { command: "ls" }];
      expect(await call(page, "opfs", bash, bash, ["grep", { pattern: "x" }])).toEqual([
        ...Array(2).fill(expect.stringContaining("npm install just-bash")),
        "a:1: text",
      ]);
    });
  });
}
