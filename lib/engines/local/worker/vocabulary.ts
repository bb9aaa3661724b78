import type { Chat, ModelInfo } from "../protocol.js";
import { createRenderer, showsTools } from "./chat.js";
import { type Files, readJson } from "./files.js";
import type { Transformers } from "./packages.js";

/** UTF-8, one byte to a character. A token may hold part of a character, so text cannot stand for it. */
export type Bytes = string;

export const toBytes = (text: string): Bytes =>
  Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");

export const toArray = (bytes: Bytes): Uint8Array => Uint8Array.from(bytes, (byte) => byte.charCodeAt(0));

export interface Vocabulary {
  readonly info: ModelInfo;
  readonly endToken?: number;
  encode(text: string): number[];
  /** Applies the model's own chat template. */
  render(chat: Chat): string;
  /** `undefined` for the ids that only pad the logits. */
  bytesOf(id: number): Bytes | undefined;
  isSpecial(id: number): boolean;
}

interface TokenizerFile {
  readonly added_tokens?: readonly { readonly id: number; readonly content: string; readonly special?: boolean }[];
  readonly decoder?: unknown;
}

export async function loadVocabulary({ PreTrainedTokenizer }: Transformers, files: Files): Promise<Vocabulary> {
  const [file, config] = await Promise.all([
    readJson<TokenizerFile>(files, "tokenizer.json"),
    readJson<{ chat_template?: unknown }>(files, "tokenizer_config.json"),
  ]);
  config.chat_template ??= await (await files.find("chat_template.jinja"))?.text();
  const tokenizer = new PreTrainedTokenizer(file, config);
  const added = new Map(file.added_tokens?.map((token) => [token.id, token]));
  const spell = JSON.stringify(file.decoder ?? null).includes('"ByteLevel"') ? fromByteLevel : fromSentencePiece;
  const tokens: string[] = [];
  for (const [token, id] of tokenizer.get_vocab()) tokens[id] = token;
  const spelled = new Array<Bytes | undefined>(tokens.length);

  return {
    info: {
      template: config.chat_template ? tokenizer.get_chat_template({ tools: [] }) : "",
      showsTools: showsTools(tokenizer),
      controlTokens: [...added.values()].map(({ content }) => content),
    },
    endToken: tokenizer.eos_token_id,
    encode: (text) => tokenizer.encode(text, { add_special_tokens: false }),
    render: createRenderer(tokenizer),
    bytesOf(id) {
      const token = added.get(id)?.content ?? tokens[id];
      if (token) spelled[id] ??= added.has(id) ? toBytes(token) : spell(token);
      return spelled[id];
    },
    isSpecial: (id) => !!added.get(id)?.special,
  };
}

/** Byte-level tokenizers write printable bytes as themselves, and number the others from U+0100. */
function fromByteLevel(token: string): Bytes {
  return token.replace(/[\u0100-\u0143]/g, (character) => {
    const index = character.charCodeAt(0) - 0x100;
    return String.fromCharCode(index <= 0x20 ? index : index < 0x43 ? index + 0x5e : 0xad);
  });
}

function fromSentencePiece(token: string): Bytes {
  if (/^<0x[0-9A-F]{2}>$/.test(token)) return String.fromCharCode(Number(token.slice(1, -1)));
  return toBytes(token.replaceAll("▁", " "));
}
