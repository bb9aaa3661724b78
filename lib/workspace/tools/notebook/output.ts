import { isObject } from "../../../core/values/json.js";

/** A notebook stores text as one string or as a list of lines. */
export const joinSource = (text: unknown): string =>
  [text]
    .flat()
    .filter((line) => typeof line === "string")
    .join("");

/** What Python prints for an object that has no text of its own. */
const PLACEHOLDER = /^<[^\n]*>$|^$/;

/** An output as text. Each form of it that is left out is named. */
export function describeOutput(output: Record<string, unknown>): string {
  const { output_type, name, text, data, ename, evalue, traceback } = output;
  if (output_type === "error")
    return [`${joinSource(ename)}: ${joinSource(evalue)}`, ...[traceback].flat().map(joinSource)].join("\n");
  if (!isObject(data)) {
    if (text === undefined) return `(${joinSource(output_type) || "unknown"} output, not shown)`;
    return (name === "stderr" ? "(stderr)\n" : "") + joinSource(text);
  }
  const types = Object.keys(data);
  const textOf = (type: string): string => {
    const value = data[type];
    return type.endsWith("json") && typeof value !== "string" ? JSON.stringify(value) : joinSource(value);
  };
  const plain = joinSource(data["text/plain"]).trim();
  const rich = types.filter((type) => type !== "text/plain" && /^text\/|json$/.test(type));
  const main = ["text/markdown", "text/plain"].find((type) => type in data);
  const isEnough = main === "text/markdown" || !PLACEHOLDER.test(plain);
  // Plain text flattens a formula, and is often only the name of a class.
  const shown = [main, isEnough ? rich.find((type) => type === "text/latex") : rich[0]].filter(
    (type) => type !== undefined,
  );
  const left = types.filter((type) => !shown.includes(type) && (type !== "text/plain" || !PLACEHOLDER.test(plain)));
  return [...shown.map(textOf), ...left.map((type) => `(${type}, not shown)`)].filter(Boolean).join("\n");
}
