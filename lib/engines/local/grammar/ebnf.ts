/** The rules that every grammar starts with, in xgrammar's notation. `char` is one character of a JSON string. */
const COMMON = String.raw`
char ::= [^"\\\u0000-\u001f] | "\\" (["\\/bfnrt] | "u" hex hex hex hex)
nothing ::= ""
hex ::= [0-9a-fA-F]
string ::= "\"" char* "\""
integer ::= "-"? ("0" | [1-9] [0-9]{0,19})
number ::= integer ("." [0-9]{1,20})? ([eE] [+-]? [0-9]{1,2})?
comma ::= "," " "?
colon ::= ":" " "?
gap ::= [ \n]{0,2}
object ::= "{" (string colon any (comma string colon any)*)? "}"
any ::= object | "[" (any (comma any)*)? "]" | string | number | "true" | "false" | "null"`;

export interface Rules {
  /** Names a rule. A function gets the name first, so that the rule can refer to itself. */
  add(body: string | ((name: string) => string)): string;
  /** Names a rule that takes any one of `options`. */
  oneOf(options: readonly string[]): string;
  /** The whole grammar. */
  finish(root: string): string;
}

export function createRules(): Rules {
  const bodies: string[] = [];
  const add: Rules["add"] = (body) => {
    const index = bodies.push("") - 1;
    bodies[index] = typeof body === "string" ? body : body(`r${index}`);
    return `r${index}`;
  };
  return {
    add,
    // xgrammar 0.1.27 mixes up the alternatives of one rule where they start or end alike, so that a range of
    // -999 to 19 takes 100. Each gets a rule of its own, and `nothing` keeps that rule from being inlined.
    oneOf: (options) => add(options.map((option) => add(`nothing ${option}`)).join(" | ")),
    finish: (root) => [`root ::= ${root}`, ...bodies.map((body, index) => `r${index} ::= ${body}`), COMMON].join("\n"),
  };
}

/** Exactly this text. */
export const literal = (text: string): string => JSON.stringify(text);

/** Exactly this value, as JSON. */
export const jsonLiteral = (value: unknown): string => literal(JSON.stringify(value));

/** Longer repeats take too long to compile, and are left to validation. */
const LONGEST_REPEAT = 2000;

export function repeat(item: string, least: number, most: number): string {
  if (most < 1) return '""';
  return `(${item}){${Math.min(least, most, LONGEST_REPEAT)},${most > LONGEST_REPEAT ? "" : most}}`;
}
