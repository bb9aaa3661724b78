import { decodeText, memoryWorkspace } from "tabagent/workspace";
import { expect, test } from "vitest";
import { toolsOn } from "../../../e2e/support/tools/workspace.ts";

test.each([
  ["Windows-1251", "Иван,Москва", "c8e2e0ed2ccceef1eae2e0"],
  ["KOI8-R", "Иван,Москва", "e9d7c1ce2cedcfd3cbd7c1"],
  ["IBM866", "Иван,Москва", "88a2a0ad2c8caee1aaa2a0"],
  ["Windows-1253", "Γιώργος,Αθήνα", "c3e9fef1e3eff22cc1e8deede1"],
  ["Windows-1250", "Łódź,Wrocław", "a3f3649f2c57726f63b36177"],
  ["Windows-1254", "Ayşe,Diyarbakır", "4179fe652c446979617262616bfd72"],
  ["Windows-1255", "דוד,ירושלים", "e3e5e32ce9f8e5f9ece9ed"],
  ["Windows-1256", "محمد,القاهرة", "e3cde3cf2cc7e1dec7e5d1c9"],
  ["Shift_JIS", "田中,東京", "936392862c938c8b9e"],
  ["GB18030", "你好,北京", "c4e3bac32cb1b1bea9"],
  ["Big5", "你好,台北", "a741a66e2ca578a55f"],
  ["EUC-KR", "김민수,서울", "b1e8b9cebcf62cbcadbfef"],
])("%s is read, named and kept", async (name, text, hex) => {
  const save = (head) => Buffer.concat([Buffer.from(`${head}\n`), Buffer.from(`${hex}0a`, "hex")]);
  const workspace = memoryWorkspace({ f: save("old") });
  const use = toolsOn(workspace);
  expect(await use("edit", { file_path: "f", old_text: "old", new_text: "new" })).toContain(`[Read as ${name},`);
  expect(await use("bash", { command: `cat f | grep -c ${text}; echo ${text} >> f` })).toMatch(/^1\n.*\n.*code page/);
  expect(Buffer.from(await workspace.read("f"))).toEqual(Buffer.concat([save("new"), Buffer.from(`${hex}0a`, "hex")]));
});

test.each(["é", "£5", "Größe", "Søren crème", "São João", "¿Qué?", "Þórður", "20°C m²", "où è più", "Tõnu Põlva õun"])(
  "%s stays Western",
  (text) => expect(decodeText(Buffer.from(text, "latin1"))).toBe(text),
);

test("the code page is told from letters far into a file", () => {
  const bytes = Buffer.concat([Buffer.alloc(1e6, "1,2\n"), Buffer.from("cff0e8e2e5f2", "hex")]);
  expect(decodeText(bytes).slice(-6)).toBe("Привет");
});

test("an edit is refused if it would respell a character elsewhere", async () => {
  // Shift_JIS has ∵ at 81e6, and again at 879a.
  const workspace = memoryWorkspace({ f: Buffer.from("610a82b182f182c982bf82cd879a", "hex") });
  expect(await toolsOn(workspace)("edit", { file_path: "f", old_text: "a", new_text: "b" })).toContain("bytes outside");
});
