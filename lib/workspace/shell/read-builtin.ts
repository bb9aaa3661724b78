// just-bash's `read` and `mapfile` give a character for each byte, so `é` would name no file, and be saved as `Ã©`.
// A builtin cannot be replaced, but an alias can lead to a function that calls it and then repairs its variables.
import type { CustomCommand } from "just-bash/browser";

const DECODER = "__decode_variables";
const ARRAY_DECODER = "__decode_array";
/** `&& :` keeps `set -e` from ending the script at the end of the input. */
const wrap = (name: string): string =>
  `__${name}() { builtin ${name} "$@" && :; eval "$(${DECODER} $? ${name} "$@" </dev/null)"; }; alias ${name}=__${name}; `;

/** The script with those functions first, on the same line so that line numbers stay. */
export function withTextRead(script: string): string {
  // Through a function, `read <&3` or a `read` after `exec < file` would give the same line for ever.
  const names = new Set(/<&|\bexec\s*0?</.test(script) ? [] : script.match(/\b(?:read|mapfile|readarray)\b/g));
  return names.size ? `shopt -s expand_aliases; ${[...names].map(wrap).join("")}${script}` : script;
}

/** Takes the builtin's exit code, name and arguments, and prints the rest of the function. */
export const variableDecoder: CustomCommand = {
  name: DECODER,
  async execute([status, builtin, ...args], { env }) {
    let stdout = "";
    for (const name of [...args, "REPLY"].filter((arg) => /^\w+$/.test(arg))) {
      const value = env.get(name) ?? "";
      const text = fromBytes(value);
      if (text !== value) stdout += `${name}=${quote(text)}; `;
    }
    const array = arrayIn(builtin, args);
    if (array) stdout += `eval "$(${ARRAY_DECODER} ${array} "\${!${array}[@]}" "\${${array}[@]}" </dev/null)"; `;
    return { stdout: `${stdout}return ${Number(status)}`, stderr: "", exitCode: 0 };
  },
};

/** Takes an array's name, its indexes and then its values, and prints what repairs it. */
export const arrayDecoder: CustomCommand = {
  name: ARRAY_DECODER,
  async execute([name, ...args]) {
    const repairs = args.slice(args.length / 2).flatMap((value, at) => {
      const text = fromBytes(value);
      return text === value ? [] : `[${args[at]}]=${quote(text)}`;
    });
    return { stdout: repairs.length ? `${name}+=(${repairs.join(" ")})` : "", stderr: "", exitCode: 0 };
  },
};

const quote = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

/** The array that the builtin has filled, if any. */
function arrayIn(builtin: string | undefined, args: readonly string[]): string | undefined {
  const isName = (arg: string): boolean => /^[a-z_]\w*$/i.test(arg);
  const follows = (option: RegExp, at: number): boolean => option.test(args[at - 1] ?? "");
  if (builtin === "read") return args.find((arg, at) => isName(arg) && follows(/^-[rse]*a[rs]*$/, at));
  return args.findLast((arg, at) => isName(arg) && !follows(/^-[dC]$/, at)) ?? "MAPFILE";
}

function fromBytes(text: string): string {
  if (!/[\x80-\xff]/.test(text) || /[\u0100-\uffff]/.test(text)) return text;
  try {
    const bytes = Uint8Array.from(text, (char) => char.charCodeAt(0));
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return text;
  }
}
