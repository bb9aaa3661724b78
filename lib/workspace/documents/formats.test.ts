import { createAgent } from "tabagent";
import { scripted } from "tabagent/testing";
import { memoryWorkspace, readDocument } from "tabagent/workspace";
import { expect, test } from "vitest";
import {
  at,
  compound,
  docx,
  p,
  pdf,
  pptx,
  run,
  SCAN,
  samples,
  shape,
  xlsx,
  zip,
} from "../../../e2e/support/tools/documents.ts";
import { toolsOn } from "../../../e2e/support/tools/workspace.ts";

const textOf = async (bytes) => (await readDocument(bytes, { name: "file" })).text;

test("a PDF keeps its table rows, its columns of prose and its exponents", async () => {
  const byColumn = at(50, 700, "North") + at(50, 686, "South") + at(200, 700, "12") + at(200, 686, "34");
  const prose = ["The left column begins up here", "and it ends.", "The right column comes after it", "as it should."];
  const columns = prose.map((line, n) => at(n < 2 ? 50 : 320, 700 - (n % 2) * 14, line)).join("");
  const bytes = pdf([byColumn, columns, at(50, 700, "10") + at(63.4, 705, "3", 8)]);
  expect(await readDocument(bytes, { name: "a.pdf" })).toEqual({
    kind: "pdf",
    pages: 3,
    isScanned: false,
    text: `[Page 1]\nNorth | 12\nSouth | 34\n\n[Page 2]\n${prose.join("\n")}\n\n[Page 3]\n10^(3)`,
  });
  expect(bytes.length).toBeGreaterThan(0);
});

test("a PDF's table keeps the place of an empty cell, and the row of a cell that wraps", async () => {
  const head = at(50, 700, "Item") + at(300, 700, "Debit") + at(400, 700, "Credit");
  const row = at(50, 686, "A refund for the goods that were") + at(50, 672, "sent back") + at(410, 686, "77");
  expect(await textOf(pdf([head + row]))).toBe(
    "[Page 1]\nItem | Debit | Credit\nA refund for the goods that were |  | 77\nsent back",
  );
});

test("a PDF's table keeps its columns apart when no row is full, as on a statement's second page", async () => {
  const row = (y, item, x, amount, balance) => at(50, y, item) + at(x, y, amount) + at(500, y, balance);
  const rows = row(700, "Rent", 300, "900.00", "100.00") + row(686, "Pay", 400, "2,000.00", "2,100.00");
  const leftHeading = at(50, 700, "Item") + at(300, 700, "Sum") + at(50, 686, "Tea") + at(380, 686, "12");
  expect(await textOf(pdf([rows + row(672, "Tea", 313, "4.00", "2,096.00"), leftHeading]))).toBe(
    "[Page 1]\nRent | 900.00 |  | 100.00\nPay |  | 2,000.00 | 2,100.00\nTea | 4.00 |  | 2,096.00\n\n[Page 2]\nItem | Sum\nTea | 12",
  );
});

test("an equation tells a binomial from a fraction, and what an accent covers", async () => {
  const part = (name, text) => `<m:${name}><m:r><m:t>${text}</m:t></m:r></m:${name}>`;
  const stack = `<m:f><m:fPr><m:type m:val="noBar"/></m:fPr>${part("num", "n")}${part("den", "k")}</m:f>`;
  const hats = `<m:acc>${part("e", "x")}</m:acc><m:acc>${part("e", "ab")}</m:acc>`;
  expect(await textOf(docx(p(`<m:oMath><m:d><m:e>${stack}</m:e></m:d>${hats}</m:oMath>`)))).toBe(
    "[Equation: ((n) atop (k))x\u0302(ab)\u0302]",
  );
});

test("an OpenDocument file is refused by the name of its format", async () => {
  const bytes = Buffer.from(`PK\x03\x04${"\0".repeat(26)}mimetypeapplication/vnd.oasis.opendocument.spreadsheetPK`);
  await expect(textOf(bytes)).rejects.toThrow("OpenDocument format. Ask for a copy saved as .xlsx or PDF.");
  expect(await toolsOn(memoryWorkspace({ "a.ods": bytes }))("read", { file_path: "a.ods" })).toContain("as .xlsx");
  const session = await createAgent({ engine: scripted(["ok"]) }).session();
  await expect(session.chat([{ type: "file", source: bytes, name: "a.ods" }])).rejects.toThrow("as .xlsx");
});

test("a PDF tells of its fields, comments, scans and unreadable fonts", async () => {
  const annotations = `/Annots [<< /Subtype /Widget /FT /Tx /T (Name) /V (Ada) /Rect [0 0 90 20] >>
    << /Subtype /Text /T (Bo) /Contents (Too high) /Rect [0 0 9 9] >>]`;
  const pages = [
    [at(50, 700, "Form"), annotations],
    SCAN + at(9, 9, "Stamp"),
    "BT /J 12 Tf 50 700 Td <93fa967b> Tj ET",
  ];
  const text = await textOf(pdf(pages));
  expect(text).toContain('[Comment by Bo: Too high]\n[Form field "Name": Ada]');
  expect(text).toContain("Stamp\n[This page also has an image");
  expect(text).toContain("Japanese or Korean text may be missing");
  expect(await readDocument(pdf([SCAN]), { name: "a.pdf" })).toMatchObject({ isScanned: true });
});

test("a Word file keeps its structure, and notes what Markdown cannot say", async () => {
  const item = (text, level) => p(text, `<w:numPr><w:ilvl w:val="${level}"/><w:numId w:val="1"/></w:numPr>`);
  const cell = (text, format = "") => `<w:tc><w:tcPr>${format}</w:tcPr>${p(text)}</w:tc>`;
  const body = [
    p("Terms", '<w:pStyle w:val="Kop2"/>'),
    item("Pay", 0) + item("Soon", 1) + item("Leave", 0),
    `<w:tbl><w:tr>${cell("a|b", '<w:gridSpan w:val="2"/>')}</w:tr><w:tr>${cell("", "<w:vMerge/>")}${cell("c")}</w:tr></w:tbl>`,
    p(`${run("10")}${run("3", '<w:vertAlign w:val="superscript"/>')}<w:footnoteReference w:id="7"/>`),
    p(`${run("10")}${run("4", '<w:position w:val="8"/>')}`),
    p(
      `<w:del w:author="Bo"><w:delText>30</w:delText></w:del><w:ins>${run("60")}</w:ins><w:commentReference w:id="0"/>`,
    ),
    p("<m:oMath><m:f><m:num><m:t>a</m:t></m:num><m:den><m:t>b</m:t></m:den></m:f></m:oMath>"),
    p('<w:drawing><wp:docPr descr="A map"/></w:drawing>'),
  ];
  const parts = {
    styles: '<w:style w:styleId="Kop2"><w:name w:val="heading 2"/></w:style>',
    numbering: `<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="4"/><w:numFmt w:val="decimal"/></w:lvl>
      <w:lvl w:ilvl="1"><w:numFmt w:val="lowerRoman"/><w:lvlText w:val="%1(%2)"/></w:lvl></w:abstractNum>
      <w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>`,
    footnotes: `<w:footnote w:id="7">${p("Litres")}</w:footnote>`,
    comments: `<w:comment w:id="0" w:author="Al">${p("Why?")}</w:comment>`,
    header: p("Draft"),
  };
  expect((await textOf(docx(body.join(""), parts))).split(/\n+/)).toEqual([
    "[Header: Draft]",
    "## Terms",
    "4. Pay",
    "  4(i) Soon",
    "5. Leave",
    "| a\\|b | (merged with left) |",
    "| --- | --- |",
    "| (merged with above) | c |",
    "10^(3)[^1]",
    "10^(4)",
    "[Deleted by Bo: 30][Inserted: 60][Comment 1]",
    "[Equation: (a)/(b)]",
    "[Image, not shown: A map]",
    "[^1]: Litres",
    "[Comment 1] by Al: Why?",
  ]);
});

test("a workbook shows values as the person sees them", async () => {
  const Sales = `<row r="2"><c r="B2" t="s"><v>0</v></c><c s="1"><v>46085</v></c><c s="2"><f>A1</f><v>1234.5</v></c></row>
    <row hidden="1"><c t="inlineStr"><is><t>a &amp; b</t></is></c><c s="3"><v>0.25</v></c><c s="4"><v>0.75</v></c><c><f>B3*2</f></c></row>
    <row><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c><c><v>0.30000000000000004</v></c><c><v>12345678901234567891</v></c></row>`;
  expect((await textOf(xlsx({ Sales, _Old: "" }))).split("\n")).toEqual([
    "[Sheet: Sales]",
    "| Row | A | B | C | D |",
    "| 2 |  | 東京 | 2026-03-04 | €1,234.50 |",
    "| 3 (hidden) | a & b | 25% | 18:00 | [No saved value: =B3*2] |",
    "| 4 | TRUE | #N/A | 0.3 | 12345678901234567891 |",
    "",
    "[Sheet: _Old]",
    "[This sheet is hidden.]",
    "[This sheet has no values.]",
  ]);
  expect(await textOf(xlsx({ Sales }, 'date1904="1"'))).toContain("2030-03-05");
});

test("slides come in the order of the show, with tables and notes", async () => {
  const table = `<p:graphicFrame><a:tr><a:tc>${shape("a")}</a:tc><a:tc hMerge="1"/></a:tr></p:graphicFrame>`;
  expect(await textOf(pptx([shape("Plan", "title"), table], "Smile"))).toBe(
    "[Slide 1]\n# Plan\n[Speaker notes: Smile]\n\n[Slide 2]\n| a | (merged with left) |\n| --- | --- |",
  );
});

/** A Word file whose directory gives this size for its text. */
function claiming(size) {
  const file = Buffer.from(docx(p("x".repeat(1e6))));
  file.writeUInt32LE(size, file.indexOf("PK\x01\x02") + 24);
  return file;
}
const hex = `<${"ab".repeat(32)}>`;
const LOCK = `/ID [${hex} ${hex}] /Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ${hex} /U ${hex} >>`;

test.each([
  ["a.pdf", /is empty/, () => new Uint8Array()],
  ["a.pdf", /encrypted/, () => pdf([""], LOCK)],
  ["a.pdf", /is damaged/, () => pdf([""]).subarray(0, 60)],
  ["a.pdf", /wrong ending/, () => Buffer.from("<html>")],
  ["a.pdf", /unpacks to more than the limit of 250 MB/, () => pdf([Buffer.alloc(251 * 2 ** 20, " ")])],
  ["a.pdf", /limit is 100 MB/, () => new Uint8Array(100 * 2 ** 20 + 1)],
  ["a.docx", /encrypted/, () => compound("EncryptedPackage")],
  ["a.docx", /old \.doc format/, () => compound("WordDocument")],
  ["a.xls", /old \.xls format/, () => compound("Workbook")],
  ["a", /old \.ppt format/, () => compound("PowerPoint Document")],
  ["a.docx", /cut short/, () => docx(p("a")).subarray(0, 90)],
  ["a.xlsx", /wrong ending/, () => zip({ "a.txt": "a" })],
  ["a.docx", /unpacks to more than the limit of 500 MB/, () => claiming(2 ** 30)],
  ["a.docx", /unpacks to more than it claims/, () => claiming(100)],
  ["a.xlsx", /20 million cells/, () => xlsx({ S: '<row><c r="ZZZZZZ1"><v>1</v></c></row>' })],
])("%s is refused with %s", async (name, cause, make) => {
  await expect(readDocument(make(), { name })).rejects.toThrow(cause);
});

test("the content decides the format, and a signal stops the reader", async () => {
  const bytes = samples()["c.xlsx"];
  expect(await readDocument(bytes, { name: "c.docx" })).toMatchObject({ kind: "xlsx", pages: 1 });
  const control = new AbortController();
  const reading = readDocument(bytes, { name: "c.xlsx", signal: control.signal });
  control.abort();
  await expect(reading).rejects.toMatchObject({ code: "aborted" });
});
