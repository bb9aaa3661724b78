import fc from "fast-check";
import { webFetch } from "tabagent/web";
import { expect, test } from "vitest";
import { docxOf, pdfOf } from "../../../e2e/support/tools/small-documents.ts";
import { offline, PUBLIC_ADDRESS, readBack, use } from "../../../e2e/support/tools/web.ts";

const bytes = (text) => Buffer.from(text, "latin1");
const utf16 = (text) => Buffer.from(text, "utf16le");
const NO_TEXT = "[No text. The page may need JavaScript.]";

test.each([
  [
    "headings and prose",
    "<h1>A <i>b</i></h1>\r\n<p>c\r\n d<br>e<p>f &amp; &eacute;&#x1F600;<hr>",
    "# A *b*\n\nc d\ne\n\nf & é😀\n\n---",
  ],
  ["spaces around marks", "a<b> b </b>c<em> </em>d<b></b> x<sup>2</sup> a_b[0]", "a **b** c d x^2 a_b[0]"],
  [
    "links and images",
    '<a href="../a (1)">a</a> <a href="javascript:x()">b</a> <a href="#c">c</a> <img src=i.png alt=d><img src=data:,x alt=e>',
    "[a](https://example.com/a%20%281%29) b c ![d](https://example.com/docs/i.png)[Image: e]",
  ],
  ["a base", "<base href=//example.org/x/><a href=y><h2>a</h2><p>b</a>", "[a b](https://example.org/x/y)"],
  [
    "lists",
    "<ol start=9><li><p>a<li>b<ul><li>c<li></ul><li><ul><li>d</ul></ol>e",
    "9. a\n\n10. b\n    - c\n11. - d\n\ne",
  ],
  ["quotes", "a<blockquote><p>b<p>c</blockquote>d", "a\n\n> b\n>\n> c\n\nd"],
  [
    "code",
    '<code>a`b</code><pre><code class="x language-js">\nif (a &lt; b)\n  <b>```</b>\n</code></pre><pre><div>1</div><div>2</div></pre>',
    "`` a`b ``\n\n````js\nif (a < b)\n  ```\n````\n\n```\n1\n2\n```",
  ],
  [
    "a table",
    "<table><caption>C</caption><thead><tr><th>a<th>b|c<tbody><tr><td><p>1<p><b>2</b><td></table>",
    "C\n\n| a | b\\|c |\n| --- | --- |\n| 1 **2** |  |",
  ],
  [
    "a table with spans",
    "<table><tr><td colspan=2>a<tr><td rowspan=2>b<td>c<td>d<tr><td>e<td>f</table>",
    "| a |  |  |\n| --- | --- | --- |\n| b | c | d |\n|  | e | f |",
  ],
  [
    "a table inside a layout table",
    "<table><tr><td>a<td><table><tr><th>b<tr><td>c</table></table>",
    "a\n\n| b |\n| --- |\n| c |",
  ],
  [
    "no unseen parts",
    "<script>a</script><style>b</style><!--c--><p hidden>d<p style='display:none'>e</p><svg aria-hidden=true><title>f</title></svg>g",
    "g",
  ],
  [
    "the main part",
    "<div>Brand</div><main><nav><a href=/>Up</a></nav><p>The text<aside>A note</aside></main>More",
    "The text\n\nA note",
  ],
  [
    "no furniture",
    "<div class=top-menu><a href=/>Home</a></div><div id=menu>Soup</div><p>All of the longer text<footer>Legal</footer><div id=cookie-banner>OK?</div>",
    "Soup\n\nAll of the longer text",
  ],
  ["what an unclosed menu swallowed", "<nav>Menu<p>The text", "Menu\n\nThe text"],
  [
    "streamed content",
    '<main>…</main><div hidden id="S:0">The text that came later</div>',
    "…\n\nThe text that came later",
  ],
  [
    "MathML",
    "<math><mfrac><mn>1</mn><mn>2</mn></mfrac><msup><mn>10</mn><mn>3</mn></msup><mo>+</mo><mroot><mi>x</mi><mn>3</mn></mroot></math>",
    "$\\frac{1}{2}10^{3}+\\sqrt[3]{x}$",
  ],
  [
    "a matrix and an isotope",
    "<math display=block><mtable><mtr><mtd><mn>1</mn></mtd><mtd><mn>2</mn></mtd></mtr></mtable><mmultiscripts><mi>C</mi><mprescripts/><none/><mn>14</mn></mmultiscripts></math>",
    "$$\\begin{matrix}1 & 2\\end{matrix}{}^{14}C$$",
  ],
  [
    "KaTeX once",
    '<span class=katex><span class=katex-mathml><math><semantics><mi>x</mi><annotation encoding="application/x-tex">x^2</annotation></semantics></math></span><span class=katex-html>x2</span></span>',
    "$x^2$",
  ],
  [
    "a note on KaTeX with no MathML",
    "<span class=katex><span>10</span><span>3</span></span>",
    "[Formula whose layout, such as powers and fractions, could not be read: 103]",
  ],
  ["MathJax 2", '<span class=MathJax_Preview>a2</span><script type="math/tex">a<b^2</script>', "$a<b^2$"],
  [
    "MathJax 3",
    "<mjx-container><svg><text>x</text></svg><mjx-assistive-mml><math><msqrt><mi>x</mi></msqrt></math></mjx-assistive-mml></mjx-container>",
    "$\\sqrt{x}$",
  ],
  [
    "Wikipedia's maths",
    '<span class=mwe-math-mathml-inline style="display: none"><math alttext="e^x"></math></span><img class=mwe-math-fallback-image-inline src=a alt="e^x">',
    "$e^x$",
  ],
  [
    "the ends of scripts",
    "2<sup>n+1</sup> H<sub>2</sub>O 101<sub>2</sub> <code>10<sup>3</sup></code>",
    "2^(n+1) H_(2)O 101_2 `10^(3)`",
  ],
  ["struck text of any length", `<strike>9</strike> <del>${"a".repeat(600)}</del>`, `~~9~~ ~~${"a".repeat(600)}~~`],
  ["ruby", "<ruby>漢<rp>(</rp><rt>kan</rt><rp>)</rp></ruby>", "漢(kan)"],
  [
    "the words of pictures",
    '<svg><title>Sales</title><text>10</text><text>20</text></svg> <i role=img aria-label="4 stars"></i>',
    "[Image: Sales; 10; 20] [Image: 4 stars]",
  ],
  [
    "the values of a form",
    "<input value=5> <input type=checkbox checked> <input type=hidden value=t><select><option>S<option selected>M</select>",
    "[Field: 5] [checked] [Choice: S; M (selected)]",
  ],
  [
    "frames and players",
    "<iframe title=Map src=/m></iframe> <video><source src=/v.mp4></video>",
    "[Frame: Map](https://example.com/m) [Video](https://example.com/v.mp4)",
  ],
  ["a list's own numbers", "<ol reversed><li>a<li>b<li value=7>c</ol>", "3. a\n2. b\n7. c"],
  ["only data in __proto__", "<constructor __proto__=a>b</constructor>", "b"],
  ["a word on an empty shell", "<div id=root></div><script src=app.js></script>", NO_TEXT],
])("Markdown has %s", async (_, html, markdown) => expect(await readBack(html)).toBe(markdown));

test.each([
  ["the header", bytes("\x93caf\xe9\x94 \x80"), "text/html; charset=ISO-8859-1", "“café” €"],
  ["the header over a meta", bytes("<meta charset=utf-8>\xcf\xf0\xe8"), 'TEXT/HTML;Charset="windows-1251"', "При"],
  ["a meta", bytes("<meta charset=shift_jis>\x93\xfa\x96\x7b"), "text/html", "日本"],
  ["http-equiv", bytes('<meta http-equiv=content-type content="text/html; charset=gbk">\xd6\xd0'), "text/html", "中"],
  ["a late meta", bytes(`<!--${" ".repeat(5000)}--><meta charset=koi8-r>\xc4\xc1`), "text/html", "да"],
  ["an XML declaration", bytes('<?xml version="1.0" encoding="ISO-8859-2"?><p>\xb3'), "application/xhtml+xml", "ł"],
  ["a BOM over the header", "\ufeffcafé", "text/html; charset=latin1", "café"],
  ["UTF-16 with a BOM", utf16("\ufeff<p>日本"), "text/html", "日本"],
  ["UTF-16 without one", utf16("<p>a é").swap16(), "text/html", "a é"],
  ["undeclared UTF-8", "café 😀", "text/html; charset=nonsense", "café 😀"],
  ["UTF-8 with a stray byte", bytes("caf\xc3\xa9 \xe2\x82\xac \xff"), "text/html", "café € \ufffd"],
  ["undeclared Windows-1252", bytes("\x80 caf\xe9"), "text/html", "€ café"],
  ["no meta in plain text", "<meta charset=gbk>\r\né", "text/plain", "<meta charset=gbk>\né"],
  ["JSON as it is", '{"a": "<b>é</b>"}', "application/ld+json", '{"a": "<b>é</b>"}'],
  ["HTML of no stated type", "<!DOCTYPE html><h1>é", "", "# é"],
])("decoding goes by %s", async (_, body, type, text) => expect(await readBack(body, type)).toBe(text));

/** Text in a code page, by a table that the platform's decoder gives. */
function encoded(text, label) {
  const decoder = new TextDecoder(label);
  const table = new Map();
  for (let code = 0xffff; code > 0; code--) {
    const sequence = code > 0xff ? [code >> 8, code & 0xff] : [code];
    table.set(decoder.decode(Uint8Array.from(sequence)), sequence);
  }
  return Uint8Array.from([...text].flatMap((character) => table.get(character)));
}

test.each([
  ["windows-1251", "Сегодня в городе открылась новая библиотека, и все жители пришли посмотреть на книги."],
  ["windows-1253", "Σήμερα άνοιξε στην πόλη μια νέα βιβλιοθήκη και όλοι οι κάτοικοι ήρθαν να δουν τα βιβλία."],
  [
    "windows-1250",
    "Dnes se ve městě otevřela nová knihovna a všichni obyvatelé se přišli podívat, protože je příliš krásná.",
  ],
  ["shift_jis", "今日は町に新しい図書館ができたので、みんなが本を見に来ました。"],
  ["gbk", "今天我们的城市开了一个新的图书馆，所有的人都来这里看书。"],
])("a page in %s that does not say so is detected", async (label, text) => {
  const page = encoded(`<html><body><p>${text}</p></body></html>`, label);
  for (const type of ["text/html", "text/html; charset=utf-8"]) expect(await readBack(page, type)).toBe(text);
});

test("a code page that too few letters leave in doubt comes with a warning", async () => {
  const { get } = offline(() => new Response(bytes("<p>\xc4\xe0"), { headers: { "content-type": "text/html" } }));
  expect((await get("https://example.com/")).content).toContain("may be wrong");
});

test("a long page comes in parts, each of which gives the call for the next, and which add up to the whole", async () => {
  const whole = `${"line of text\n".repeat(30)}${"😀".repeat(200)}`;
  const tool = webFetch({ maxLength: 101, resolve: () => [PUBLIC_ADDRESS], fetch: async () => new Response(whole) });
  const parts = [];
  for (let input = { url: "https://example.com/" }; input; ) {
    const { content } = await use(tool, input);
    parts.push(content.slice(content.indexOf("\n\n") + 2));
    input = JSON.parse(/call web_fetch with (\{.*\})/.exec(content)?.[1] ?? "null");
  }
  expect(parts.join("")).toBe(whole);
  expect(parts.filter((part) => part.length > 101 || !part.isWellFormed())).toEqual([]);
  await expect(use(tool, { url: "https://example.com/", offset: 9999 })).rejects.toThrow(/past the end/);
});

test("a document is read whatever type the server gives it, unless it was cut", async () => {
  const pdf = pdfOf("One", "Two");
  for (const type of ["application/pdf", "text/html", ""])
    expect(await readBack(pdf, type)).toMatch(/\[Page 2\]\s+Two/);
  expect(await readBack(docxOf("A memo"), "application/octet-stream")).toContain("A memo");
  await expect(readBack(pdf, "application/pdf", { maxBytes: 99 })).rejects.toThrow(/over the limit of 99 bytes/);
  const { get } = offline(() => new Response(pdfOf("")));
  expect((await get("https://example.com/a.pdf")).content).toContain("is a scan");
});

test("a binary file is named as such", async () => {
  await expect(readBack("%PDF", "application/pdf")).rejects.toThrow(/binary file \(application\/pdf\)/);
  await expect(readBack(bytes("PK\x03\x04\0\0"), "application/octet-stream")).rejects.toThrow(/binary file/);
});

test("tag soup loses no word and repeats none", async () => {
  const names = "p div b i a code pre ul ol li dd blockquote table caption tbody tr td th h2 br sup span".split(" ");
  const tag = fc.constantFrom(...names.flatMap((name) => [`<${name} href=/ colspan=2 rowspan=2>`, `</${name}>`]));
  const soup = fc.array(fc.oneof(tag, tag, fc.constant("WORD")), { maxLength: 80, size: "max" });
  const property = fc.asyncProperty(soup, async (parts) => {
    let count = 0;
    const markdown = await readBack(parts.map((part) => (part === "WORD" ? `W${count++}W` : part)).join(""));
    const found = (markdown.match(/W\d+W/g) ?? []).sort();
    expect(found).toEqual(Array.from({ length: count }, (_, index) => `W${index}W`).sort());
  });
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});

test("any bytes in any charset give whole characters", async () => {
  const label = fc.constantFrom("", "utf-8", "utf-16", "euc-kr", "iso-2022-kr", "x-user-defined", "__proto__");
  const property = fc.asyncProperty(fc.uint8Array(), label, async (body, label) => {
    expect((await readBack(body, `text/html; charset=${label}`, { maxBytes: 7 })).isWellFormed()).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 300 });
});

test.each([
  ["nesting", "<div><b>".repeat(20_000)],
  ["indents", `${"<blockquote><ul><li>".repeat(80)}${"<p>x".repeat(10_000)}`],
  ["spans", `<table>${"<tr><td colspan=99999 rowspan=99999>x<td>x".repeat(2000)}</table>`],
  ["links", `<base href="/${"x".repeat(100_000)}/">${"<a href=y>x</a>".repeat(10_000)}`],
])("a page cannot overflow the stack or multiply its size by %s", async (_, html) => {
  const markdown = await readBack(`${html}The end`, "text/html", { maxLength: 1e9 });
  expect(markdown.slice(-20)).toContain("The end");
  expect(markdown.length).toBeLessThan(html.length * 20);
});
