import { chmodSync, existsSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { directoryWorkspace } from "tabagent/node";
import { checkWorkspace } from "tabagent/testing";
import { folderWorkspace, memoryWorkspace, opfsWorkspace } from "tabagent/workspace";
import { describe, expect, test } from "vitest";
import { backends, tempFolder, toolsOn } from "../../e2e/support/tools/workspace.ts";

test.each(backends)("%s keeps the contract, and its root", async (_, create) => {
  const workspace = create({ mine: "text" });
  await checkWorkspace(workspace);
  await expect(workspace.remove("/")).rejects.toMatchObject({ code: "invalid_input" });
  await expect(workspace.write("mine", 5)).rejects.toMatchObject({ code: "invalid_input" });
  expect(await workspace.list("")).toEqual([{ name: "mine", type: "file" }]);
});

test("the contract test names the rule that a workspace breaks", async () => {
  const sound = memoryWorkspace();
  const broken = { ...sound, list: async (path) => (await sound.list(path)).reverse() };
  await expect(checkWorkspace(broken)).rejects.toThrow("sorted by name");
  expect(await sound.list("")).toEqual([]);
});

test("a backend that cannot work says why", async () => {
  await expect(opfsWorkspace().list("")).rejects.toMatchObject({ code: "unsupported" });
  expect(() => folderWorkspace(Promise.resolve())).toThrow("await showDirectoryPicker");
  expect(() => directoryWorkspace(join(tempFolder(), "missing"))).toThrow("is not a directory");
});

describe.skipIf(process.platform === "win32")("a real directory", () => {
  function setUp() {
    const parent = tempFolder({ "root/a.txt": "inside", "root/.env": "KEY=1", "root-2/b.txt": "outside" });
    const root = join(parent, "root");
    const links = {
      out: "../root-2",
      "out.txt": "../root-2/b.txt",
      dangling: "../root-2/new.txt",
      alias: "a.txt",
      innocent: ".env",
      self: ".",
      loop: "loop",
    };
    for (const [name, target] of Object.entries(links)) symlinkSync(target, join(root, name));
    const workspace = directoryWorkspace(root);
    return { parent, root, workspace, use: toolsOn(workspace) };
  }

  test("no link or absolute path leaves the root", async () => {
    const { parent, use } = setUp();
    const paths = [
      "out/b.txt",
      "out.txt",
      "dangling",
      "out/deep/c.txt",
      "../root-2/b.txt",
      join(parent, "root-2/b.txt"),
    ];
    for (const file_path of paths) {
      expect(await use("read", { file_path })).toContain("outside the workspace");
      expect(await use("write", { file_path, content: "changed" })).toContain("outside the workspace");
    }
    expect(readdirSync(join(parent, "root-2"))).toEqual(["b.txt"]);
    expect(readFileSync(join(parent, "root-2/b.txt"), "utf8")).toBe("outside");
    expect(await use("grep", { pattern: "." })).toBe("a.txt:1: inside\nalias:1: inside");
    expect(await use("ls", { recursive: true })).toBe(
      "FILE       6 B a.txt\nLNK        6 B alias\nLNK          - self/",
    );
  });

  test("a link does not lead past the rules", async () => {
    const { use } = setUp();
    for (const file_path of ["innocent", "self/.env", "self/innocent"])
      expect(await use("read", { file_path })).toContain("Permission denied");
    expect(await use("find", { pattern: "*", path: "self" })).toBe("self/a.txt\nself/alias");
  });

  test("an edit by a link or an absolute path keeps the link and the mode", async () => {
    const { root, workspace, use } = setUp();
    chmodSync(join(root, "a.txt"), 0o775);
    await use("edit", { file_path: join(root, "alias"), old_text: "in", new_text: "be" });
    expect(await use("read", { file_path: "/a.txt" })).toBe("1: beside");
    expect(lstatSync(join(root, "alias")).isSymbolicLink()).toBe(true);
    expect(statSync(join(root, "a.txt")).mode & 0o777).toBe(0o775);
    await workspace.remove("alias");
    expect([existsSync(join(root, "alias")), existsSync(join(root, "a.txt"))]).toEqual([false, true]);
  });
});
