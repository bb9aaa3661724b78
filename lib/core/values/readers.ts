// How file input and web_fetch reach the document readers, through "#readers". A bundler builds every worker that it can
// see, and some fail at this one unless they are configured. So in a bundle the slot is empty until the app imports
// "tabagent/documents".
import { AgentError } from "./errors.js";

export interface Readers {
  /** The text of a document, or of a text file in any encoding. */
  textOf(bytes: Uint8Array, name: string, signal?: AbortSignal): Promise<{ text: string; isScanned?: boolean }>;
}

export const readers: Readers = {
  async textOf(bytes, name) {
    try {
      const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
      if (!/^%PDF-|\0/.test(text)) return { text };
    } catch {
      // Reported below.
    }
    const advice = 'To read documents and other encodings, the app must import "tabagent/documents".';
    throw new AgentError("missing_dependency", `"${name}" is not UTF-8 text. ${advice}`);
  },
};
