// Writes small PDF and Office files, so that each test shows what is in the file that it reads.
import { deflateSync } from "node:zlib";
import { strToU8, zipSync } from "fflate";

/** Draws text in 12-point Helvetica. */
export const at = (x, y, text, size = 12) => `BT /F ${size} Tf ${x} ${y} Td (${text}) Tj ET\n`;
/** Covers the page with an image whose top half is black. */
export const SCAN = "q 600 0 0 800 0 0 cm /I Do Q\n";

/** A page is its drawing commands, or `[commands, more entries of its dictionary]`. */
export function pdf(pages, trailer = "") {
  const stream = (entries, data) => {
    const packed = deflateSync(data).toString("latin1");
    return `<< ${entries} /Filter /FlateDecode /Length ${packed.length} >>\nstream\n${packed}\nendstream`;
  };
  const japanese = `/Subtype /Type0 /BaseFont /Mincho /Encoding /90ms-RKSJ-H /DescendantFonts [<< /Subtype /CIDFontType0
    /BaseFont /Mincho /CIDSystemInfo << /Registry (Adobe) /Ordering (Japan1) /Supplement 2 >> >>]`;
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R >>",
    `<< /Type /Pages /Count ${pages.length} /Kids [${pages.map((_, n) => `${4 + n * 2} 0 R`).join(" ")}]
      /MediaBox [0 0 600 800] /Resources << /XObject << /I 3 0 R >>
      /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> /J << /Type /Font ${japanese} >> >> >> >>`,
    stream(
      "/Subtype /Image /Width 8 /Height 8 /ColorSpace /DeviceGray /BitsPerComponent 8",
      Buffer.alloc(64).fill(255, 32),
    ),
    ...pages.flatMap((page, n) => {
      const [commands, entries = ""] = [page].flat();
      return [`<< /Type /Page /Parent 2 0 R /Contents ${5 + n * 2} 0 R ${entries} >>`, stream("", commands)];
    }),
  ];
  let file = "%PDF-1.7\n";
  let index = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [n, object] of objects.entries()) {
    index += `${String(file.length).padStart(10, "0")} 00000 n \n`;
    file += `${n + 1} 0 obj\n${object}\nendobj\n`;
  }
  const end = `trailer\n<< /Root 1 0 R /Size ${objects.length + 1} ${trailer} >>\nstartxref\n${file.length}\n%%EOF`;
  return new Uint8Array(Buffer.from(file + index + end, "latin1"));
}

export const zip = (parts) =>
  zipSync(Object.fromEntries(Object.entries(parts).map(([name, text]) => [name, strToU8(text)])));

/** Each link's id is its target. */
const links = (pairs) =>
  `<Relationships>${pairs.map(([type, to]) => `<Relationship Id="${to}" Type="x/${type}" Target="${to}"/>`).join("")}</Relationships>`;

export const run = (text, format = "") => `<w:r><w:rPr>${format}</w:rPr><w:t>${text}</w:t></w:r>`;
export const p = (text, format = "") => `<w:p><w:pPr>${format}</w:pPr>${text.startsWith("<") ? text : run(text)}</w:p>`;

/** `parts` gives the content of parts such as `styles`, by type. */
export const docx = (body, parts = {}) =>
  zip({
    "word/document.xml": `<w:document><w:body>${body}</w:body></w:document>`,
    "word/_rels/document.xml.rels": links(Object.keys(parts).map((type) => [type, `${type}.xml`])),
    ...Object.fromEntries(Object.entries(parts).map(([type, xml]) => [`word/${type}.xml`, `<w:x>${xml}</w:x>`])),
  });

/** Style 1 is a date, 2 money, 3 a percentage and 4 a time. A sheet whose name starts with "_" is hidden. */
export function xlsx(sheets, settings = "") {
  const names = Object.keys(sheets);
  const entry = (name, n) => `<sheet name="${name}" r:id="s${n}.xml" ${name[0] === "_" ? 'state="hidden"' : ""}/>`;
  return zip({
    "xl/workbook.xml": `<workbook><workbookPr ${settings}/><sheets>${names.map(entry).join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": links([["styles", "styles.xml"], ...names.map((_, n) => ["worksheet", `s${n}.xml`])]),
    "xl/sharedStrings.xml": "<sst><si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></si></sst>",
    "xl/styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="&quot;€&quot;#,##0.00"/></numFmts>
      <cellXfs>${[0, 14, 164, 9, 20].map((id) => `<xf numFmtId="${id}"/>`).join("")}</cellXfs></styleSheet>`,
    ...Object.fromEntries(
      names.map((name, n) => [`xl/s${n}.xml`, `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`]),
    ),
  });
}

export const shape = (text, role = "body") =>
  `<p:sp><p:nvSpPr><p:ph type="${role}"/></p:nvSpPr><p:txBody><a:p><a:r><a:t>${text}</a:t></a:r></a:p></p:txBody></p:sp>`;

/** The parts are numbered backwards, and the first slide has the notes. */
export function pptx(slides, notes = "") {
  const names = slides.map((_, n) => `slide${slides.length - n}.xml`);
  const list = names.map((name, n) => `<p:sldId id="${n}" r:id="${name}"/>`).join("");
  return zip({
    "ppt/presentation.xml": `<p:presentation><p:sldIdLst>${list}</p:sldIdLst></p:presentation>`,
    "ppt/_rels/presentation.xml.rels": links(names.map((name) => ["slide", name])),
    [`ppt/_rels/${names[0]}.rels`]: links([["notesSlide", "notes.xml"]]),
    "ppt/notes.xml": `<p:notes>${shape(notes)}${shape("1", "sldNum")}</p:notes>`,
    ...Object.fromEntries(names.map((name, n) => [`ppt/${name}`, `<p:sld>${slides[n]}</p:sld>`])),
  });
}

/** The container of old and of encrypted Office files, with one named stream. */
export function compound(stream) {
  const file = Buffer.alloc(1024);
  file.write("d0cf11e0a1b11ae1", "hex");
  file[640 + 64] = file.write(`${stream}\0`, 640, "utf16le");
  return new Uint8Array(file);
}

/** One of each kind, all with the word "plum". */
export const samples = () => ({
  "a.pdf": pdf([at(50, 700, "pear"), at(50, 700, "plum")]),
  "b.docx": docx(p("plum")),
  "c.xlsx": xlsx({ Sales: '<row><c t="str"><v>plum</v></c><c s="2"><v>1200</v></c></row>' }),
  "d.pptx": pptx([shape("pear"), shape("plum")]),
});

export const PLUMS = [
  "a.pdf:5: [Page 2] plum",
  "b.docx:1: plum",
  "c.xlsx:3: [Sheet: Sales] | 1 | plum | €1,200.00 |",
  "d.pptx:5: [Slide 2] plum",
].join("\n");
