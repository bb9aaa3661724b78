// Stands in for the readers where there are no workers, and under webpack, which would warn every app of their packages.
import { AgentError } from "./errors.js";

export async function readAttachment(bytes: Uint8Array, name: string): Promise<string> {
  try {
    const text = new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    if (!/^%PDF-|\0/.test(text)) return text;
  } catch {
    // Reported below.
  }
  const advice = 'Read it with readDocument or decodeText from "tabagent/workspace", and give that as its `text`.';
  throw new AgentError("unsupported", `"${name}" is not UTF-8 text, and this build has no reader for it. ${advice}`);
}
