// Loaded on first use.
import {
  asm,
  bash,
  c,
  css,
  diff,
  docker,
  go,
  html,
  http,
  ini,
  java,
  js,
  json,
  lua,
  make,
  md,
  pl,
  py,
  rs,
  sql,
  toml,
  ts,
  xml,
  yaml,
} from "@speed-highlight/core/languages";
import { type ShjLanguageData, type ShjToken, tokenizeWith } from "@speed-highlight/core/tokenize";

export interface Token {
  text: string;
  readonly type?: ShjToken;
}

/** For a language that has no grammar here: its comments and keywords, with the usual strings, numbers and calls. */
function sketch(comment: RegExp, keywords: string): ShjLanguageData {
  const shared = "if else for while do break continue return class true false try catch finally throw";
  return [
    { type: "cmnt", match: comment },
    { expand: "str" },
    { expand: "num" },
    { type: "kwd", match: new RegExp(`\\b(?:${`${shared} ${keywords}`.replaceAll(" ", "|")})\\b`, "g") },
    { type: "func", match: /\b[a-z_]\w*(?=\()/g },
    { type: "class", match: /\b[A-Z]\w*/g },
  ];
}

const SLASHES = /\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;
const HASH = /#.*/g;
const MODIFIERS = "public private protected static const new this null import switch case enum interface in";

const GRAMMARS: [names: string, grammar: ShjLanguageData][] = [
  ["asm assembly nasm", asm],
  ["bash sh shell zsh console fish", bash],
  ["c h cpp c++ cc hpp objc objective-c cuda", c],
  ["css scss less", css],
  ["diff patch", diff],
  ["docker dockerfile", docker],
  ["go golang", go],
  ["html htm vue svelte", html],
  ["http", http],
  ["ini conf env properties", ini],
  ["java groovy", java],
  ["js javascript jsx mjs cjs node", js],
  ["json jsonc json5 jsonl", json],
  ["lua", lua],
  ["make makefile", make],
  ["md markdown mdx", md],
  ["pl perl", pl],
  ["py python python3", py],
  ["rs rust", rs],
  ["sql postgres postgresql mysql sqlite", sql],
  ["toml", toml],
  ["ts typescript tsx mts", ts],
  ["xml svg", xml],
  ["yaml yml", yaml],
  [
    "cs csharp c#",
    sketch(SLASHES, `${MODIFIERS} using namespace var void int string bool async await foreach override`),
  ],
  ["kotlin kt scala", sketch(SLASHES, `${MODIFIERS} fun def val var when match object package override suspend`)],
  ["swift dart", sketch(SLASHES, `${MODIFIERS} func let var final void guard struct extension self nil async await`)],
  ["php", sketch(SLASHES, `${MODIFIERS} function fn echo use namespace foreach as extends elseif`)],
  ["ruby rb elixir", sketch(HASH, "def defmodule end module require elsif unless when case yield self nil rescue")],
  ["r powershell ps1 julia", sketch(HASH, "function in end foreach param elseif using TRUE FALSE NULL NA")],
];

const LANGUAGES: Record<string, ShjLanguageData> = Object.assign(
  Object.create(null),
  Object.fromEntries(GRAMMARS.flatMap(([names, grammar]) => names.split(" ").map((name) => [name, grammar]))),
);

/** Some grammars take more than linear time on a long line or a long run of spaces, so such code stays plain. */
const TOO_LONG = /^.{1001}|\s{200}/m;
/** A comment or string longer than this is cut, and its rest may take the wrong colours. */
const MAX_PIECE = 8000;

/** `embedded` is the language that the code starts in, if that is not the block's own. */
export function tokenize(code: string, language: string, embedded = ""): Token[] {
  const grammar = LANGUAGES[language];
  if (!grammar || TOO_LONG.test(code)) return [{ text: code }];
  const tokens: Token[] = [];
  const add = (text: string, found?: ShjToken): void => {
    const type = found === "oper" ? undefined : found; // Operators have no colour, so they need no element.
    const last = tokens.at(-1);
    if (last && last.type === type) last.text += text;
    else if (text) tokens.push({ text, type });
  };
  // HTML's grammar knows a script or a style only when it sees both of its tags, so these are split off here.
  let current = embedded || language;
  for (const part of grammar === html ? code.split(EMBEDDING_TAG) : [code]) {
    const isTag = grammar === html && EMBEDDING_TAG.test(part);
    tokenizeWith(part, isTag ? language : current, add, { languages: LANGUAGES });
    if (isTag) current = languageAfter(part) || language;
  }
  return tokens;
}

const EMBEDDING_TAG = /(<\/?(?:script|style)\b[^<>]*>)/;

const languageAfter = (tag: string): string =>
  tag.startsWith("<script") ? "js" : tag.startsWith("<style") ? "css" : "";

/** The language that is embedded where a piece of code ends, given that at its start. */
export function embeddedAfter(code: string, language: string, embedded: string): string {
  const tag = LANGUAGES[language] === html ? code.split(EMBEDDING_TAG).at(-2) : undefined;
  return tag ? languageAfter(tag) : embedded;
}

/** The end of the last line that is not inside a string or a comment. */
export function cutCode(code: string, language: string, embedded: string): number {
  let offset = 0;
  let cutAt = 0;
  for (const { text, type } of tokenize(code, language, embedded)) {
    const lineEnd = text.lastIndexOf("\n") + 1;
    const endsComment = lineEnd === text.length && offset + lineEnd < code.length; // A line comment holds its newline.
    if (lineEnd && type !== "str" && (type !== "cmnt" || endsComment)) cutAt = offset + lineEnd;
    offset += text.length;
  }
  return cutAt || (code.length < MAX_PIECE ? 0 : code.lastIndexOf("\n") + 1);
}
