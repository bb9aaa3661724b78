import { type FileInput, type ImageInput, toContent } from "../../core/values/input.js";
import { isObject, type Json, type JsonObject } from "../../core/values/json.js";
import type { ContentPart, TextPart } from "../../core/values/message.js";
import { refusal } from "../http.js";
import { idIn } from "../requests.js";

/** Only its id and role are checked. Its content is read if the message turns out to be new. */
export type ClientMessage = JsonObject & { readonly id: string; readonly role: string };

export interface ResumeEntry {
  readonly interruptId: string;
  readonly isCancelled: boolean;
  readonly payload: Json;
}

/** What is used of the protocol's `RunAgentInput`. */
export interface RunInput {
  readonly threadId: string;
  readonly runId: string;
  readonly messages: readonly ClientMessage[];
  readonly resume: readonly ResumeEntry[];
  readonly toolNames: readonly string[];
  /** The fields that hold something, and that a client may not set. */
  readonly unusedFields: readonly string[];
}

const ROLES = ["user", "assistant", "tool", "system", "developer", "reasoning", "activity"];

const malformed = (what: string): Error => refusal(400, "invalid_input", `The request needs ${what}.`);

export function runInputIn(body: JsonObject): RunInput {
  const [threadId, runId] = [idIn(body, "threadId", 200), idIn(body, "runId", 200)];
  const resume = objectsIn(body.resume ?? [], "resume").map(resumeEntryIn);
  if (new Set(resume.map(({ interruptId }) => interruptId)).size < resume.length) {
    throw malformed('at most one entry in "resume" for each interrupt');
  }
  return {
    threadId,
    runId,
    resume,
    messages: objectsIn(body.messages, "messages").map(messageIn),
    toolNames: objectsIn(body.tools ?? [], "tools").map((tool) => idIn(tool, "name", 200)),
    unusedFields: ["context", "state", "forwardedProps"].filter((field) => holdsSomething(body[field])),
  };
}

const holdsSomething = (value: Json = null): boolean =>
  typeof value === "object" ? Object.keys(value ?? {}).length > 0 : value !== "";

function objectsIn(list: unknown, field: string): JsonObject[] {
  if (Array.isArray(list) && list.every(isObject)) return list as JsonObject[];
  throw malformed(`"${field}" as a list of objects`);
}

function messageIn(message: JsonObject): ClientMessage {
  const { role } = message;
  if (typeof role !== "string" || !ROLES.includes(role)) throw malformed(`each "role" as one of: ${ROLES.join(", ")}`);
  return { ...message, role, id: idIn(message, "id", 300) };
}

function resumeEntryIn(entry: JsonObject): ResumeEntry {
  const { status, payload = null } = entry;
  if (status !== "resolved" && status !== "cancelled") throw malformed('each "status" as "resolved" or "cancelled"');
  return { interruptId: idIn(entry, "interruptId", 100_000), isCancelled: status === "cancelled", payload };
}

export async function contentOf({ content }: ClientMessage): Promise<ContentPart[]> {
  return toContent(typeof content === "string" ? content : objectsIn(content, "content").map(partIn));
}

function partIn({ type, text, source, metadata }: JsonObject): TextPart | ImageInput | FileInput {
  if (type === "text" && typeof text === "string") return { type, text };
  const { type: form, value, mimeType } = isObject(source) ? source : ({} as JsonObject);
  if (type === "document") {
    if (typeof value !== "string" || !(form === "data" || value.startsWith("data:")))
      throw malformed("each document as base64 data");
    return {
      type: "file",
      source: value,
      name: isObject(metadata) ? String(metadata.filename ?? "") || undefined : undefined,
    };
  }
  if (type !== "image") throw refusal(400, "unsupported", "A message can hold only text, images and documents.");
  if (typeof value === "string") {
    if (form === "data" && typeof mimeType === "string") return { type, source: `data:${mimeType};base64,${value}` };
    if (form === "url" && /^(https?|data):/i.test(value)) return { type, source: value };
  }
  throw malformed("each image as base64 data with its mimeType, or as an http(s) or data URL");
}
