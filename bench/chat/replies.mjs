import { prose, seeded } from "../prose.mjs";

/** About a token. As with real tokens, none runs on past a line's end, which deep-chat relies on to find paragraphs. */
const DELTA = /\n+|.{1,4}/g;
const TABLE_HEAD = "| Item | Note | Source |\n| --- | --- | --- |\n";

const times = (count, write) => Array.from({ length: count }, write).join("");

/** Pieces of Markdown. Each holds a numbered mark, such as `ref12x`, that tells how far a page has drawn. */
function pieces() {
  const random = seeded("reply");
  const words = (count) => prose(random, count);
  let marks = 0;
  const mark = () => `ref${marks++}x`;
  return {
    heading: () => `## ${words(3)} ${mark()}\n\n`,
    sentences: () => `${words(9)} **${words(2)}** ${words(7)} \`${mark()}\` and *${words(1)}* ${words(5)} `,
    item: () => `- **${words(2)}** ${words(8)} ${mark()} ${words(2)}\n`,
    line: () => `const ${mark()} = await ledger.find(${JSON.stringify(words(4))});\n`,
    row: () => `| ${words(2)} | ${words(5)} | ${mark()} |\n`,
  };
}

/** How each kind of reply opens, repeats and closes, and the elements that show that it was drawn as Markdown. */
const SHAPES = {
  mixed: {
    repeat: ({ heading, sentences, item, line, row }) =>
      `${heading()}${times(3, sentences)}\n\n${times(5, item)}\n${times(2, sentences)}\n\n` +
      `\`\`\`js\n${times(8, line)}\`\`\`\n\n${times(2, sentences)}\n\n${TABLE_HEAD}${times(5, row)}\n`,
    elements: ["strong", "li", "pre", "table"],
  },
  "code block": { open: "```js\n", repeat: ({ line }) => line(), close: "```\n", elements: ["pre"] },
  list: { repeat: ({ item }) => item(), elements: ["li"] },
  table: { open: TABLE_HEAD, repeat: ({ row }) => row(), elements: ["table"] },
  paragraph: { repeat: ({ sentences }) => sentences(), elements: ["strong"] },
};

export const SINGLE_BLOCKS = Object.keys(SHAPES).filter((shape) => shape !== "mixed");

/** A reply of at least `bytes`, alike from start to end so that its fifths can be compared. */
export function replyOf(shape, bytes) {
  const { open = "", repeat, close = "", elements } = SHAPES[shape];
  const writers = pieces();
  let text = open;
  while (Buffer.byteLength(text) < bytes) text += repeat(writers);
  text += close;
  const deltas = text.match(DELTA);
  const deltasAtCharacter = deltas.flatMap((delta, index) => Array(delta.length).fill(index + 1));
  return {
    elements,
    deltas,
    deltasAtMark: [...text.matchAll(/ref\d+x/g)].map((mark) => deltasAtCharacter[mark.index + mark[0].length - 1]),
    words: text.replaceAll("```js", "").match(/[\p{L}\d]+/gu),
  };
}
