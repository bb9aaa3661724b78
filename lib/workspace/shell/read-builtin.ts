// just-bash's `read` gives a character for each byte, so `é` would name no file, and be saved as `Ã©`.
// A builtin cannot be replaced, but an alias can lead to a function that calls it and then repairs its variables.
import type { CustomCommand } from "just-bash/browser";

const DECODER = "__decode_variables";
/** `&& :` keeps `set -e` from ending the script at the end of the input. */
const READ = `__read() { builtin read "$@" && :; eval "$(${DECODER} $? "$@" </dev/null)"; }; shopt -s expand_aliases; alias read=__read; `;

/** The script with that function first, on the same line so that line numbers stay. */
export function withTextRead(script: string): string {
  // Through a function, `read <&3` or a `read` after `exec < file` would give the same line for ever.
  return /\bread\b/.test(script) && !/<&|\bexec\s*0?</.test(script) ? READ + script : script;
}

/** Takes the builtin's exit code and arguments, and prints the rest of the function. */
export const variableDecoder: CustomCommand = {
  name: DECODER,
  async execute([status, ...args], { env }) {
    let stdout = "";
    for (const name of [...args, "REPLY"].filter((arg) => /^\w+$/.test(arg))) {
      const value = env.get(name) ?? "";
      const text = fromBytes(value);
      if (text !== value) stdout += `${name}='${text.replaceAll("'", "'\\''")}'; `;
    }
    return { stdout: `${stdout}return ${Number(status)}`, stderr: "", exitCode: 0 };
  },
};

function fromBytes(text: string): string {
  if (!/[\x80-\xff]/.test(text) || /[\u0100-\uffff]/.test(text)) return text;
  try {
    const bytes = Uint8Array.from(text, (char) => char.charCodeAt(0));
    return new TextDecoder("utf-8", { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    return text;
  }
}
