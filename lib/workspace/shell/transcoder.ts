import { decodeFile, decodingNote, type TextFile, wellFormed } from "../encoding.js";
import { toByteString, utf8ByteString } from "./byte-string.js";

/** Text on its way through the shell, with the bytes that it stands for. */
export interface Transcoded {
  /** In UTF-8, as a byte string. */
  readonly utf8: string;
  readonly original: Uint8Array;
  /** Whether `original` reads as the same text. Two files in different encodings, joined, do not. */
  readonly isFaithful: boolean;
}

/** What a command has been given from one file. */
export interface Input {
  readonly content: string;
  readonly kind: "plain" | "transcoded" | "binary";
}

/**
 * Commands know only UTF-8, so every text file enters the shell as that. What is passed on untouched, as by
 * `cat a > b` or `cat a | md5sum`, leaves as the bytes that came in. There is one for each script.
 */
export class Transcoder {
  /** What the model should know of how files were read and saved. */
  readonly notes = new Set<string>();
  /** Set while a command that works on bytes runs. */
  isRaw = false;
  /** Set while `rg` runs, which refuses a file that is longer than `stat` said. In UTF-8, it may be three times so. */
  overstatesSizes = false;
  /** What the running command has read. */
  inputs: Input[] = [];
  /** The latest text that was transcoded, until a command that makes text of its own runs. */
  latest: Transcoded | undefined;

  decode(path: string, bytes: Uint8Array): TextFile | undefined {
    const file = decodeFile(bytes);
    const note = file && decodingNote(file);
    if (note) this.notes.add(`${path.slice(1)}: ${note}`);
    if (file && !file.text.includes("\n") && /\r./.test(file.text))
      this.notes.add(
        `${path.slice(1)}: [Its lines end in CR, so commands see one line. Pipe it through tr '\\r' '\\n'.]`,
      );
    return file;
  }

  /** The byte string that a command gets for `bytes`, which decode as `file`. */
  enter(bytes: Uint8Array, file: TextFile | undefined): string {
    const isPlain = !file || (file.encoding === "utf-8" && !file.bom && !file.hasStrayBytes);
    const content = isPlain ? toByteString(bytes) : utf8ByteString(wellFormed(file.text));
    this.inputs.push({ content, kind: !file ? "binary" : isPlain ? "plain" : "transcoded" });
    this.latest = isPlain ? undefined : { utf8: content, original: bytes, isFaithful: true };
    return content;
  }

  /** The bytes to save for a byte string, if it is a file's text that was only passed on. */
  originalOf(content: string): Uint8Array | undefined {
    return content && this.latest?.isFaithful && this.latest.utf8 === content ? this.latest.original : undefined;
  }
}
