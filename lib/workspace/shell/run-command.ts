import type { CommandContext, ExecResult } from "just-bash/browser";
import { decodeFile, wellFormed } from "../encoding.js";
import { fromByteString, toByteString, utf8ByteString } from "./byte-string.js";
import { checkNumbers } from "./long-numbers.js";
import type { Transcoder } from "./transcoder.js";

type Run = () => Promise<ExecResult>;

const ON_BYTES = new Set("md5sum sha1sum sha256sum od gzip gunzip zcat split strings file".split(" "));
/** Their output is made of their input's bytes. */
const PASSING = new Set(["cat", "head", "tail", "cut", "tee"]);
const LARGE_OUTPUT = 65_536;

function worksOnBytes(name: string, args: readonly string[]): boolean {
  const has = (option: RegExp): boolean => args.some((arg) => option.test(arg));
  if (name === "head" || name === "tail") return has(/^-[qv]*c|^--bytes/);
  if (name === "rg") return has(/^--max-filesize|^--search-zip|^-z$/);
  if (name === "wc") return has(/^-[lwm]*c|^--bytes/) || !has(/^-./);
  if (name === "cat") return has(/^-[a-zET]*[Avet]|^--show-(?:all|non)/) && !has(/^--(?:number|squeeze)/);
  return name === "base64" ? !has(/^-d|^--decode/) : ON_BYTES.has(name);
}

const isBytes = ({ stdoutKind, stdoutEncoding }: ExecResult): boolean =>
  stdoutKind ? stdoutKind === "bytes" : stdoutEncoding === "binary";

/** Runs one of just-bash's own commands through `run`, on bytes or on UTF-8 as it needs. */
export async function runCommand(
  name: string,
  args: string[],
  context: CommandContext,
  run: Run,
  transcoder: Transcoder,
): Promise<ExecResult> {
  const { isRaw, inputs, overstatesSizes } = transcoder;
  transcoder.isRaw = worksOnBytes(name, args);
  transcoder.overstatesSizes = name === "rg" && !transcoder.isRaw;
  transcoder.inputs = [];
  try {
    if (transcoder.isRaw) return await runOnBytes(name, args, context, run, transcoder);
    if (PASSING.has(name)) return await runPassing(run, transcoder);
    const result = checkNumbers(name, args, await run(), context, transcoder);
    transcoder.latest = undefined;
    if (isBytes(result) || result.stdout.length < LARGE_OUTPUT) return result;
    return { ...result, stdout: utf8ByteString(result.stdout), stdoutKind: "bytes", stdoutEncoding: "binary" };
  } finally {
    Object.assign(transcoder, { isRaw, inputs, overstatesSizes });
  }
}

/** A command's input cannot be replaced, so it is started anew with the bytes that its input stands for. */
async function runOnBytes(
  name: string,
  args: string[],
  context: CommandContext,
  run: Run,
  transcoder: Transcoder,
): Promise<ExecResult> {
  const { latest } = transcoder;
  transcoder.latest = undefined;
  if (!latest?.utf8 || !context.exec || String(context.stdin) !== latest.utf8) return run();
  const stdin = toByteString(latest.original);
  return context.exec(`/usr/bin/${name}`, { args, cwd: context.cwd, stdin, stdinKind: "bytes" });
}

/** Runs on text and, if a file was transcoded for that, again on bytes to learn what the output stands for. */
async function runPassing(run: Run, transcoder: Transcoder): Promise<ExecResult> {
  const result = await run();
  const kinds = transcoder.inputs.map(({ kind }) => kind);
  if (!kinds.includes("transcoded") || result.stdout === transcoder.latest?.utf8) return result;
  transcoder.isRaw = true;
  const raw = await run();
  transcoder.latest = undefined;
  // Parts of a binary file, or of one that was split inside a character, only look like text in another encoding.
  if (kinds.includes("binary")) return raw;
  if (!isBytes(result) || !isBytes(raw)) return result;
  const original = fromByteString(raw.stdout);
  const file = decodeFile(original);
  const isPlain = file?.encoding === "utf-8" && !file.bom && !file.hasStrayBytes && !file.text.includes("\ufeff");
  if (isPlain && kinds.length > 1) return raw;
  const isFaithful = !!file && utf8ByteString(wellFormed(file.text)) === result.stdout;
  transcoder.latest = { utf8: result.stdout, original, isFaithful };
  return result;
}
