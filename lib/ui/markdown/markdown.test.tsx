import fc from "fast-check";
import { marked } from "marked";
import { renderToStaticMarkup } from "react-dom/server";
import { describe, expect, test } from "vitest";
import { cutCode, tokenize } from "./highlight.js";
import { Markdown } from "./markdown.js";
import { createSplitter } from "./pieces.js";
import { readInlines } from "./syntax/inline.js";
import { createReader } from "./syntax/reader.js";

const html = (text: string, streaming = false): string =>
  renderToStaticMarkup(<Markdown text={text} streaming={streaming} />);

const visible = (text: string, streaming = false): string => html(text, streaming).replace(/<[^>]*>/g, "");

/** Keeps the structure and the text, and drops what is a choice of presentation. */
const outline = (markup: string): string =>
  markup
    .replace(/<div class="ta-code-header">.*?<\/div>/g, "")
    .replace(/<\/?(?:div|span|tbody)\b[^>]*>/g, "")
    .replace(/<(\/?)h\d/g, "<$1h2")
    .replace(/ (?:class|dir|tabindex|target|rel|align|title)="[^"]*"| start="1"|\/(?=>)/g, "")
    .replace(/<\/?p>/g, "¶")
    .replaceAll("&#x27;", "&#39;")
    .replace(/[\s¶]*(<\/?(?:li|ul|ol|blockquote|h2|pre|hr|table|thead|tr|td|th)\b[^>]*>)[\s¶]*/g, "$1")
    .replace(/\s*¶[\s¶]*/g, "¶");

test.each([
  "# One\n\ntext\nwrapped  \nbroken\\\nagain\n\nTwo\n---\n### Three ##\n***",
  "*a* **b** ***c*** _d_ __e__ ~~f~~ snake_case_name 2 * 3 * 4 a*b*c **a *b* c** *a **b** c* ***a** b* **a*",
  "*foo**bar**baz* *foo**bar* **(a)** \\*no\\* `a*b` `` a`b `` `open",
  '[a](https://a.test/x_(y) "t") [**b**](<https://b.test>) <https://c.test> https://d.test/a_b_c. (www.e.test) x@y.test',
  "[a][r] [R] [r][] [none] list[0][1] [a [b] c](https://a.test)\n\n[r]: https://r.test",
  "- a\n- b\n  - c\n    - d\n  - e\n- f\n\n1. x\n2. y\n\n   more\n3. z\n\n7) p\n8) q",
  "1. step\n   ```js\n   a\n\n    b\n   ```\n2. next\nlazy\n\nafter\n* star\n+ plus",
  "> a\nlazy\n> > b\n>\n> - c\n> - d\n\n> e\n\n    code\n\n    more\n\ntext",
  "````md\n```js\na\n```\n````\n~~~\n\tb\n~~~\n```\nopen",
  "text\n| a | b |\n|:--|--:|\n| `x\\|y` | **z** |\n| short |\n\na | b\n--- | ---\n1 | 2\n# end",
  "-\ta\n\t- b\r\n- c\r\n\r\nin\n1984. wrapped",
])("reads %j as marked does", (text) => {
  expect(outline(html(text))).toBe(outline(marked.parse(text, { async: false })));
});

describe("what models write", () => {
  test.each([
    ["1. a\n  - b\n    - c\n2. d", "1. a\n   - b\n     - c\n2. d"],
    ["10. a\n   - b\n11. c", "10. a\n    - b\n11. c"],
    ["- a\n        - b\n        - c", "- a\n  - b\n  - c"],
    ...[
      "1. a\n  ```py\n  if x:\n      y\n  ```\n2. b",
      "1. a\n   ```py\nif x:\n    y\n   ```\n2. b",
      "1. a\n   ```py\n   if x:\n       y\n```\n2. b",
      "1. a\n        ```py\n        if x:\n            y\n        ```\n2. b",
    ].map((text) => [text, "1. a\n   ```py\n   if x:\n       y\n   ```\n2. b"]),
    ["```md\n```js\nx\n```\nend\n```\nafter", "````md\n```js\nx\n```\nend\n````\nafter"],
    ["- Price: $$\n\n# Next", "<ul><li><p>Price:</p>$$</li></ul><h1>Next</h1>"],
    ["**Title:**text", "<p><strong>Title:</strong>text</p>"],
    ["“https://a.test”—https://b.test—so", "“<https://a.test>”—<https://b.test>—so"],
    ["|a|b|\n|-|-|\n|`x|y`|z|\n|1|2|3|", "|a|b|\n|-|-|\n|`x\\|y`|z|\n|1|2\\|3|"],
    ["|a|b|\n|-|-|-|\n|1|2|", "|a|b|\n|-|-|\n|1|2|"],
    ["|a|b|c|\n|-|-|\n|1|2|3|", "|a|b|c|\n|-|-|-|\n|1|2|3|"],
    ["1. a\n|a|b|\n|-|-|\n|1|2|", "1. a\n   |a|b|\n   |-|-|\n   |1|2|"],
  ])("%j is read as %j", (text, meant) => {
    expect(outline(html(text))).toBe(outline(marked.parse(meant, { async: false })));
  });

  test.each([
    ["[Note]: important", "[Note]: important"],
    ["[1]: https://a.test\n[2]: https://b.test", "1: https://a.test2: https://b.test"],
    ["See [1].\n\n[1]: https://a.test (Smith)", "See 1.1: https://a.test (Smith)"],
    ["See [1].\n[1]: https://a.test", "See 1."],
    ["```ts:src/a.ts lines\nx\n```", "ts:src/a.ts lines"],
  ])("no word of %j is lost", (text, shown) => expect(visible(text)).toContain(shown));

  test("a link keeps its title", () => expect(html('[a](https://a.test "Tip")')).toContain('title="Tip"'));
});

test("raw HTML and unsafe links are text", () => {
  expect(outline(html("<b>a</b> [b](javascript:alert(1)) [c](/d) [e](java&#115;cript:f)"))).toBe(
    "¶&lt;b&gt;a&lt;/b&gt; b c e¶",
  );
});

test("character references are decoded once, and not in code", () => {
  expect(visible("&copy;&yuml;&omega;&rarr;&#x1F600;&#65;&#0;&amp;lt; &nope; `&copy;`")).toBe(
    "©ÿω→😀A\ufffd&amp;lt; &amp;nope; &amp;copy;",
  );
});

describe("maths", () => {
  const formulas = (text: string): string[] =>
    [...html(text).matchAll(/class="ta-maths[^>]*>([^<]*)/g)].map((match) => match[1] ?? "");

  test.each([
    "$5 and $10",
    "$5-$10",
    "$5/month or $50/year, **$5** and **$10**, $20k–$30k, $1,000 ($900)",
    "price ($) and cost ($)",
    "from $$ to $$$",
    "US$5, then $6",
    "5$ or 10$",
    "$HOME/$USER",
    "$PATH:$HOME and $a$b",
    "$5 or so, 10$ at most",
    "$$ is the shell's own id",
    "`$x$` \\$y\\$ \\[1\\]",
  ])("%j is text", (text) => expect(formulas(text)).toEqual([]));

  test.each([
    ["costs $5, so $\\bar{x}$ and $2x$, the $n$th", ["$\\bar{x}$", "$2x$", "$n$"]],
    ["a \\(x_1 * y_1\\) b \\[ z \\] $$w$$.", ["\\(x_1 * y_1\\)", "\\[ z \\]", "$$w$$"]],
    ["so:\n$$\na\n\n- b\n=\n# c\n$$\nend", ["$$\na\n\n- b\n=\n# c\n$$"]],
    ["so: $$\na\n\nb\n$$\nend", ["$$\na\n\nb\n$$"]],
    ["so $$a\nb\n$$\nend", ["$$a\nb\n$$"]],
    ["- \\[\n  a\n  \\]", ["\\[\na\n\\]"]],
    ["\\begin{align}\na\n\\end{align}", ["\\begin{align}\na\n\\end{align}"]],
    ["costs $5. If $x > 3$", ["$x &gt; 3$"]],
    ["- a\n  $$\nx\n  $$", ["$$\nx\n  $$"]],
    ["Price: $$\nOpen all day\n\nPrice: $$\nShut on Mondays", ["$$", "$$"]],
    ["| $P(A|B)$ | b |\n|-|-|\n| $|x|$ | \\(a|b\\) |\n|$5|$10|", ["$P(A|B)$", "$|x|$", "\\(a|b\\)"]],
    ["```math\na\n```", ["a\n"]],
  ])("is found in %j", (text, expected) => expect(formulas(text)).toEqual(expected));
});

test.each([
  "Some **bold words**, *slanted*, ***both***, __under__ and ~~gone~~ with `a*b` and ``a`b``.",
  'See [the **site**](https://a.test/x_(y) "Title") and ![alt](https://a.test/i.png) or <mailto> &copy; \\* done',
  "Intro\n| a | b |\n|:--|--:|\n| **1** | 2<br>3 |\n| `4` | 5 |\n\nEnd",
  "Intro\n- one\n- **two**\n  - three\n\n1. a\n2. b\n\n- [x] done\n- [ ] not\n\n---\n## Title *it*\n> quote",
  "Intro\n```js\nlet a;\n```\n1. x\n   ~~~py\n   b\n   ~~~\nEnd",
  "So $\\bar{x}$, $2 + y$ and \\(z\\) cost $5-$10 and more.\n$$\na\n\n- b\n$$\n\\[ c \\]\n\\begin{align}\nd\n\\end{align}\nEnd",
  "A [site][ref] here.\n\n[ref]: https://a.test\n\nEnd",
])("nothing that is shown of %j vanishes or changes its kind", (text) => {
  const characters = (markup: string): string[] => {
    const path: string[] = [];
    return [...markup.matchAll(/<(\/?)(\w+)[^>]*?(\/?)>|[^<\s]/g)].flatMap(([whole, closes, tag, isVoid]) => {
      if (!tag) return `${path.join(" ")}: ${whole}`;
      if (isVoid || tag === "a") return [];
      if (closes) path.pop();
      else path.push(tag);
      return [];
    });
  };
  const whole = characters(html(text));
  for (let length = 1; length <= text.length; length++) {
    const shown = characters(html(text.slice(0, length), true));
    expect(shown, text.slice(0, length)).toEqual(whole.slice(0, shown.length));
  }
  expect(characters(html(`${text}\n`, true))).toEqual(whole);
});

const soup = fc
  .array(
    fc.constantFrom(
      ..."\n|\n|\n\n|\r\n|  |\t|- |1. |> |# |```|*|**|_|`|[|]|(|)|$|$$|\\[|\\]|---|a|b c|[a]: http://b|😀".split("|"),
      "|",
    ),
    { maxLength: 60, size: "max" },
  )
  .map((parts) => parts.join(""));

test("a reading does not depend on what was read before", () => {
  fc.assert(
    fc.property(soup, soup, fc.array(fc.nat(200)), (other, text, cuts) => {
      const read = createReader();
      read(other, true);
      for (const cut of cuts) read(text.slice(0, cut), true);
      expect(read(text, false)).toEqual(createReader()(text, false));
      html(text, true);
    }),
    { numRuns: 1000 },
  );
});

test("a long text is cut between marks, in the same places however it arrives, and is looked at about once", () => {
  const text = "Some **bold. words** and `a. b` here. ".repeat(1500);
  let looked = 0;
  const cut = (start: string): number => {
    looked += start.length;
    return readInlines(start, true).cutAt;
  };
  const split = createSplitter(cut, 2000);
  for (let length = 0; length < text.length; length += 17) split(text.slice(0, length));
  expect(looked).toBeLessThan(text.length * 1.1);
  expect(split(text)).toEqual(createSplitter(cut, 2000)(text));
  expect(split(text).length).toBeGreaterThan(20);
  expect(visible(text)).toBe(text.replace(/[*`]/g, "").trim());
});

test("code is not cut inside a comment, and a script is coloured before it closes", () => {
  expect(cutCode("a;\nb;\n/* c\nd\n", "js", "")).toBe(6);
  expect(cutCode("a; // b\nc", "js", "")).toBe(8);
  expect(tokenize("<script>\nconst a", "html")).toContainEqual({ text: "const", type: "kwd" });
});

test("highlighting keeps every character", () => {
  const languages = fc.constantFrom(..."js ts py sh html md yaml css c rs sql diff json php constructor".split(" "));
  const code = fc.string({
    unit: fc.constantFrom(..."\"'`/*#\\{}$<>:=- \na1", "<script>", "</script>"),
    size: "medium",
  });
  fc.assert(
    fc.property(code, languages, (text, language) => {
      expect(
        tokenize(text, language)
          .map((token) => token.text)
          .join(""),
      ).toBe(text);
    }),
    { numRuns: 1000 },
  );
});

test.each([
  "*",
  "*a ",
  "**a*",
  "[",
  "![",
  "[a](",
  "[a]",
  "]",
  ">",
  "> - ",
  "1. ",
  "$",
  "$a ",
  "\\(",
  "`",
  "` ``",
  "|",
  "|-",
  "<",
  "&",
  " ",
  "a@",
  "a.",
  "_a",
  "www.a)",
  "\n$$ x",
])("50 KB of %j is drawn", (unit) => {
  const text = unit.repeat(50_000 / unit.length);
  for (const streaming of [true, false]) {
    expect(visible(`start\n\n${text}x\n\nend`, streaming)).toContain("start");
    expect(visible(`start ${text}x`, streaming)).toContain("start");
  }
});
