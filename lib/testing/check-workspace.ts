import { AgentError, messageOf } from "../core/values/errors.js";
import { newId } from "../runtime/ids.js";
import type { Workspace } from "../workspace/workspace.js";

const textOf = async (workspace: Workspace, path: string): Promise<string> =>
  new TextDecoder().decode(await workspace.read(path));
const entriesOf = async (workspace: Workspace, path: string): Promise<string> =>
  (await workspace.list(path)).map(({ name, type }) => (type === "directory" ? `${name}/` : name)).join(" | ");
const outcomeOf = (work: Promise<unknown>): Promise<string> =>
  work.then(
    () => "success",
    (error: unknown) => (error instanceof AgentError ? error.code : messageOf(error)),
  );

/** Each rule gets a folder of its own, which does not exist yet. */
const RULES: Record<string, (workspace: Workspace, dir: string) => Promise<void>> = {
  async "a missing path has no stat, cannot be read or listed, and can be removed"(workspace, dir) {
    is(await workspace.stat(`${dir}/a`), undefined);
    is(await outcomeOf(workspace.read(`${dir}/a`)), "not_found");
    is(await outcomeOf(workspace.list(dir)), "not_found");
    await workspace.remove(`${dir}/a`);
    is(await workspace.stat(dir), undefined);
  },
  async "a write makes the parents, and replaces the whole file"(workspace, dir) {
    for (const text of ["a longer text\r\n", "é😀", ""]) {
      await workspace.write(`${dir}/a/b.txt`, text);
      is(await textOf(workspace, `${dir}/a/b.txt`), text);
      const info = await workspace.stat(`${dir}/a/b.txt`);
      is(`${info?.type} ${info?.size}`, `file ${new TextEncoder().encode(text).length}`);
    }
    is((await workspace.stat(`${dir}/a`))?.type, "directory");
  },
  async "any bytes survive, and are not shared with the caller"(workspace, dir) {
    const bytes = Uint8Array.from({ length: 300 }, (_, index) => index).subarray(10);
    const expected = bytes.join();
    await workspace.write(`${dir}/a`, bytes);
    bytes.fill(1);
    (await workspace.read(`${dir}/a`)).fill(2);
    is((await workspace.read(`${dir}/a`)).join(), expected);
  },
  async "a range, where one can be read, stops at the end of the file"(workspace, dir) {
    if (!workspace.readRange) return;
    await workspace.write(`${dir}/a`, Uint8Array.of(0, 1, 2, 3));
    (await workspace.readRange(`${dir}/a`, 0, 4)).fill(9);
    is((await workspace.readRange(`${dir}/a`, 1, 3)).join(), "1,2");
    is((await workspace.readRange(`${dir}/a`, 2, 99)).join(), "2,3");
    is((await workspace.readRange(`${dir}/a`, 9, 99)).join(), "");
    is(await outcomeOf(workspace.readRange(`${dir}/b`, 0, 1)), "not_found");
    for (const path of [dir, `../${dir}/a`]) is(await outcomeOf(workspace.readRange(path, 0, 1)), "invalid_input");
  },
  async "a list holds the direct children, sorted by name"(workspace, dir) {
    for (const name of ["日本 語.txt", "__proto__", "b/c", ".hidden"]) await workspace.write(`${dir}/${name}`, name);
    for (const name of ["a/deep", "a/deep", "b"]) await workspace.mkdir(`${dir}/${name}`);
    is(await entriesOf(workspace, dir), ".hidden | __proto__ | a/ | b/ | 日本 語.txt");
    is(await entriesOf(workspace, `${dir}/a/deep`), "");
    is(await entriesOf(workspace, `${dir}/b`), "c");
  },
  async "a path has many spellings"(workspace, dir) {
    await workspace.write(`${dir}/a/b`, "text");
    for (const path of [`/${dir}/a/b`, `./${dir}//a/./b`, `${dir}/x/../a/b`]) is(await textOf(workspace, path), "text");
    for (const root of ["", ".", "/"]) is((await entriesOf(workspace, root)).includes(`${dir}/`), true);
  },
  async "no path leaves the root"(workspace, dir) {
    for (const path of [`../${dir}`, `${dir}/../../${dir}`, `..\\${dir}`]) {
      is(await outcomeOf(workspace.write(path, "text")), "invalid_input");
      for (const method of ["read", "stat", "list", "mkdir", "remove"] as const)
        is(await outcomeOf(workspace[method](path)), "invalid_input");
    }
  },
  async "a file is not a folder, nor a folder a file"(workspace, dir) {
    const file = `${dir}/a`;
    await workspace.write(file, "text");
    for (const path of [dir, `${file}/b`]) is(await outcomeOf(workspace.write(path, "other")), "invalid_input");
    is(await outcomeOf(workspace.read(dir)), "invalid_input");
    is(await outcomeOf(workspace.list(file)), "invalid_input");
    is(await outcomeOf(workspace.mkdir(file)), "invalid_input");
    is(await workspace.stat(`${file}/b`), undefined);
    is(await textOf(workspace, file), "text");
  },
  async "removing takes all that a folder holds, and nothing else"(workspace, dir) {
    for (const name of ["a/b/c", "ab", "d"]) await workspace.write(`${dir}/${name}`, name);
    for (const name of ["a", "d"]) await workspace.remove(`${dir}/${name}`);
    is(await entriesOf(workspace, dir), "ab");
  },
  async "of racing writes, one lands whole"(workspace, dir) {
    const texts = ["x", "y", "z"].map((letter, index) => letter.repeat(50_000 * (index + 1)));
    await Promise.all(texts.map((text) => workspace.write(`${dir}/a`, text)));
    is(texts.includes(await textOf(workspace, `${dir}/a`)), true);
    is(await entriesOf(workspace, dir), "a");
  },
};

/**
 * Tests a workspace against the contract, under any test runner. Rejects with the first rule that it breaks. It works
 * in folders of its own, and removes them.
 */
export async function checkWorkspace(workspace: Workspace): Promise<void> {
  for (const [rule, check] of Object.entries(RULES)) {
    const dir = `check-${newId()}`;
    await check(workspace, dir)
      .finally(() => workspace.remove(dir))
      .catch((cause: unknown) => {
        throw new Error(`The workspace breaks the rule "${rule}": ${messageOf(cause)}`, { cause });
      });
  }
}

function is(actual: unknown, expected: string | boolean | undefined): void {
  if (actual !== expected) throw new Error(`expected ${JSON.stringify(expected)}, got ${JSON.stringify(actual)}`);
}
