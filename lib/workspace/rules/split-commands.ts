import { AgentError } from "../../core/values/errors.js";

const MAX_NESTING = 64;
/** Words that come before a command, and are not one. */
const PREFIX =
  /^(?:[!{}]|if|then|elif|else|fi|while|until|do|done|esac|time|command|builtin|exec|coproc|-p|--|\w+\+?=.*)$/s;
/** Words that start something other than a command. */
const NOT_A_COMMAND = /^(?:for|select|case|\[\[)$/;

const REDIRECT = /(?:\d{0,4}(?:<<<|<<-?|<[>&]?|>[>&|]?)|&>>?)(?!\()/y;
const NO_COMMAND_INSIDE = /\(\([^()`]*\)\)|\( *\)/y;

/**
 * The simple commands in a script, each as its words with the quotes removed, those in substitutions included. It
 * expands nothing, so it finds what is written and not what a variable may hold.
 */
export function splitCommands(script: string, depth = 0, isText = false): string[][] {
  const commands: string[][] = [];
  let at = 0;

  function take(pattern: RegExp): string | undefined {
    pattern.lastIndex = at;
    const match = pattern.exec(script)?.[0];
    at += match?.length ?? 0;
    return match;
  }

  /** One character, an escape or a substitution, whose commands are collected. */
  function readPiece(level: number): string {
    const char = script.charAt(at++);
    if (char === "\\") return script.charAt(at++).replace("\n", "");
    if (char === "$" && take(NO_COMMAND_INSIDE)) return "$()";
    if (char === "`") readList("`", level + 1);
    else if (char === "$" && take(/\(/y)) readList(")", level + 1);
    else return char;
    return "$()";
  }

  function readQuoted(end: string, level: number): string {
    let text = "";
    while (at < script.length && script[at] !== end) text += readPiece(level);
    at++;
    return text;
  }

  function readWord(end: string, level: number): string {
    let word = "";
    while (at < script.length && script[at] !== end && !" \t\n;&|()<>".includes(script.charAt(at))) {
      const single = take(/'[^']*'?/y);
      if (single) word += single.replaceAll("'", "");
      else if (take(/\$'/y)) word += readEscaped();
      else word += take(/"/y) ? readQuoted('"', level) : readPiece(level);
    }
    return word;
  }

  /** The inside of `$'...'`, where a backslash can escape the quote. */
  function readEscaped(): string {
    const start = at;
    while (at < script.length && script[at] !== "'") at += script[at] === "\\" ? 2 : 1;
    return script.slice(start, at++);
  }

  function skipHeredoc(marker: string, expands: boolean, level: number): void {
    let body = "";
    for (let line = take(/[^\n]*\n?/y); line && line.replace(/^\t+|\n$/g, "") !== marker; line = take(/[^\n]*\n?/y))
      body += line;
    if (expands) for (const command of splitCommands(body, level + 1, true)) commands.push(command);
  }

  function readList(end: string, level: number): void {
    if (level > MAX_NESTING) throw new AgentError("invalid_input", "The command is nested too deeply. Simplify it.");
    const heredocs: (readonly [marker: string, expands: boolean])[] = [];
    let words: string[] = [];
    let openCases = 0;
    const finish = (): void => {
      if (words.length && !NOT_A_COMMAND.test(words[0] as string)) commands.push(words);
      words = [];
    };
    while (at < script.length) {
      if (take(/[ \t]+|\\\n|#[^\n]*/y)) continue;
      const redirect = take(REDIRECT);
      if (redirect) {
        take(/[ \t]*/y);
        const start = at;
        const target = readWord(end, level);
        if (/^\d*<<-?$/.test(redirect)) heredocs.push([target, !/['"\\]/.test(script.slice(start, at))]);
      } else if (take(NO_COMMAND_INSIDE) || (openCases && take(/\)/y))) {
        words = []; // They were a function's name or a case's pattern.
      } else if (script[at] === end) {
        at++;
        break;
      } else if (take(/[<>]?\(/y)) readList(")", level + 1);
      else if (take(/[;&|)]/y)) finish();
      else if (take(/\n/y)) {
        finish();
        for (const [marker, expands] of heredocs.splice(0)) skipHeredoc(marker, expands, level);
      } else {
        const word = readWord(end, level);
        if (!words.length) openCases += word === "case" ? 1 : word === "esac" && openCases ? -1 : 0;
        if (word === "{" && words[0] === "function") words = [];
        else if (words.length || !PREFIX.test(word)) words.push(word);
      }
    }
    finish();
  }

  if (isText) readQuoted("", depth);
  else readList("", depth);
  return commands;
}
