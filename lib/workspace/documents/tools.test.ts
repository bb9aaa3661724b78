import { Worker } from "node:worker_threads";
import { inflateSync } from "node:zlib";
import { textOf } from "tabagent";
import { memoryWorkspace, workspaceTools } from "tabagent/workspace";
import { expect, onTestFinished, test, vi } from "vitest";
import { call, open, results } from "../../../e2e/support/helpers.ts";
import { at, compound, docx, PLUMS, p, pdf, SCAN, samples } from "../../../e2e/support/tools/documents.ts";
import { openWith, toolsOn } from "../../../e2e/support/tools/workspace.ts";

async function imagesOf(bytes, input = {}) {
  const { session } = await openWith(memoryWorkspace({ f: bytes }), {}, [call("read", { file_path: "f", ...input })]);
  await session.chat("go");
  return results(session)[0].content.flatMap(({ source }) =>
    source ? Buffer.from(source.split(",")[1], "base64") : [],
  );
}

test("read gives the pages that are asked for", async () => {
  const use = toolsOn(memoryWorkspace(samples()));
  expect(await use("read", { file_path: "a.pdf", pages: "2" })).toBe("[Page 2]\nplum");
  expect(await use("read", { file_path: "a.pdf", line_range: "5" })).toBe("[Page 2] (continued)\nplum");
  expect(await use("read", { file_path: "d.pptx", pages: "3" })).toContain("the last slide is 2");
  expect(await use("read", { file_path: "b.docx", pages: "1" })).toContain("no fixed pages");
});

test("the parts of a long document add up to all of it", async () => {
  const words = Array.from({ length: 30_000 }, (_, n) => `w${n}`);
  const use = toolsOn(memoryWorkspace({ "a.docx": docx(p(words.join(" "))) }));
  const parts = [];
  for (let line_range = "1-"; line_range; line_range = /line_range "(.+?)"/.exec(parts.at(-1))?.[1])
    parts.push(await use("read", { file_path: "a.docx", line_range }));
  expect(parts.length).toBeGreaterThan(3);
  expect(parts.join("\n").match(/w\d+/g)).toEqual(words);
});

test("a scanned page comes as an image, the right way up, and an image as itself", async () => {
  const [upright, turned, ...rest] = await imagesOf(pdf([at(9, 9, "Cover"), SCAN, [SCAN, "/Rotate 180"]]));
  const corners = (png) => {
    const rows = inflateSync(png.subarray(41, -16));
    return [rows[1], rows.at(-1)];
  };
  expect([corners(upright), corners(turned), rest]).toEqual([[0, 255], [255, 0], []]);
  expect(await imagesOf(upright)).toEqual([upright]);

  const wide = Buffer.from(upright);
  wide.writeUInt32BE(9000, 16);
  const use = toolsOn(memoryWorkspace({ scan: pdf(Array(6).fill(SCAN)), cut: upright.subarray(0, 99), wide }));
  expect(await use("read", { file_path: "scan" })).toMatch(/has no text.*read with pages "5-"/s);
  expect(await use("read", { file_path: "cut" })).toContain("damaged");
  expect(await use("read", { file_path: "wide" })).toContain("8,000 pixels");
});

test("grep cites the place, and names what it did not search", async () => {
  const others = { "e.doc": compound("WordDocument"), "f.pdf": pdf([SCAN]), "g.pdf": pdf([at(9, 9, "a"), SCAN]) };
  const binaries = Object.fromEntries([1, 2, 3, 4].map((n) => [`x${n}`, Uint8Array.of(0, n)]));
  const found = await toolsOn(memoryWorkspace({ ...samples(), ...others, ...binaries }))("grep", { pattern: "plum" });
  expect(found).toContain(PLUMS);
  for (const note of [/old \.doc.*: e\.doc/, /scanned.*: f\.pdf/, /no text.*: g\.pdf \(2\)/, /binary: x1, x2, x3, x4/])
    expect(found).toMatch(note);
});

test("a document is parsed again only when it has changed", async () => {
  const posts = vi.spyOn(Worker.prototype, "postMessage");
  onTestFinished(() => posts.mockRestore());
  const workspace = memoryWorkspace({ "a.docx": docx(p("plum")) });
  const tools = workspaceTools(workspace);
  const grep = async () => {
    const { session } = await open([{ calls: [call("grep", { pattern: "p" })] }, "done"], { tools });
    await session.chat("go");
    return [textOf(results(session)[0]), posts.mock.calls.filter(([{ job }]) => job === "parse").length];
  };
  expect(await grep()).toEqual(["a.docx:1: plum", 1]);
  expect(await grep()).toEqual(["a.docx:1: plum", 1]);
  await workspace.write("a.docx", docx(p("pear")));
  expect(await grep()).toEqual(["a.docx:1: pear", 2]);
});

test("write and edit leave a document whole", async () => {
  const ascii = "%PDF-1.4\n(plum)\n";
  const workspace = memoryWorkspace({ ...samples(), ascii });
  const use = toolsOn(workspace);
  for (const file_path of ["a.pdf", "b.docx", "ascii"]) {
    const before = await workspace.read(file_path);
    expect(await use("write", { file_path, content: "pear" })).toContain("would destroy it");
    expect(await use("edit", { file_path, old_text: "plum", new_text: "fig" })).toContain("would destroy it");
    expect(await workspace.read(file_path)).toEqual(before);
  }
  expect(await use("write", { file_path: "new.xlsx", content: "a,b" })).toContain("would not open");
});
