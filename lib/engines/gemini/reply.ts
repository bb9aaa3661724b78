import type { FunctionCall, GenerateContentResponse, Part } from "@google/genai";
import type { Reply } from "../../core/engine.js";
import type { JsonObject } from "../../core/values/json.js";
import type { Decoder } from "../http/protocol.js";
import { Draft, type DraftPart } from "../http/wire/draft.js";
import { countOf, stringIn } from "../http/wire/wire.js";
import { PartialArgs } from "./partial-args.js";
import { Sources } from "./sources.js";

const BLOCKED = /SAFETY|RECITATION|BLOCKLIST|PROHIBITED|SPII|LANGUAGE|ARMOR/;
/** Any other reason is a plain stop: gateways have their own words for that. */
const FAILED = /OTHER|UNEXPECTED|TOO_MANY|MISSING|MALFORMED|NO_IMAGE/;

/** Reads the chunks of a reply. A whole reply has the shape of one chunk. */
export class ContentDecoder extends Draft implements Decoder {
  /** The call whose arguments are still coming. */
  #streaming?: { part: DraftPart; args: PartialArgs };
  readonly #sources = new Sources();

  push(payload: Record<string, unknown>): unknown {
    const { candidates, usageMetadata: usage, promptFeedback } = payload as Partial<GenerateContentResponse>;
    // Vertex sends usage with no counts in it until the last chunk.
    if (usage?.promptTokenCount || usage?.candidatesTokenCount) {
      const reasoningTokens = countOf(usage.thoughtsTokenCount);
      this.usage = {
        inputTokens: countOf(usage.promptTokenCount) + countOf(usage.toolUsePromptTokenCount),
        outputTokens: countOf(usage.candidatesTokenCount) + reasoningTokens,
        cachedTokens: countOf(usage.cachedContentTokenCount),
        reasoningTokens,
      };
    }
    const candidate = candidates?.[0];
    for (const part of candidate?.content?.parts ?? []) this.#readPart(part);
    if (candidate) this.#sources.add(candidate);
    const isBlocked = promptFeedback?.blockReason && !/UNSPECIFIED/.test(promptFeedback.blockReason);
    const reason = isBlocked ? "SAFETY" : stringIn(candidate?.finishReason);
    return payload.error ?? (reason && this.#stop(reason, candidate?.finishMessage));
  }

  override reply(): Reply {
    this.#sources.cite(this.parts.filter(({ type }) => type === "text"));
    return super.reply();
  }

  #readPart(whole: Part): void {
    const { text, thought, functionCall: call, inlineData, thoughtSignature } = whole;
    const { executableCode, codeExecutionResult, toolCall, toolResponse } = whole;
    const signature = stringIn(thoughtSignature);
    if (call) {
      const part = this.#readCall(call);
      if (signature) part.meta = { signature };
    } else if (stringIn(inlineData?.data) && /^image\/[\w.+-]+$/.test(inlineData?.mimeType ?? "")) {
      // An image among the thoughts is a draft of the one that follows.
      if (!thought)
        this.addImage(inlineData?.mimeType as string, inlineData?.data as string).meta = signature
          ? { signature }
          : undefined;
    } else if (executableCode || codeExecutionResult || toolCall || toolResponse || inlineData) {
      const type = stringIn((toolCall ?? toolResponse)?.toolType)?.toLowerCase();
      const gist = [executableCode?.code, codeExecutionResult?.output, ...Object.values(toolCall?.args ?? {})];
      Object.assign(this.open("provider_tool"), {
        name: type ?? (inlineData ? "file" : "code_execution"),
        text: gist.flat().filter(stringIn).join("\n"),
        meta: whole as JsonObject,
      });
    } else if (stringIn(text) || signature) {
      // A stream cuts one part into pieces, and signs the first or the last. Two signatures are two parts.
      const type = thought ? "thinking" : "text";
      const last = this.parts.at(-1);
      const part = last?.type === type && !(signature && last.meta) ? last : this.open(type);
      this.append(part, text);
      if (signature) part.meta = { signature };
    }
  }

  #readCall({ name, id, args, partialArgs, willContinue }: FunctionCall): DraftPart {
    const call = (!name && this.#streaming) || { part: this.open("tool_call"), args: new PartialArgs() };
    this.identify(call.part, name, id);
    for (const piece of partialArgs ?? []) call.args.add(piece);
    this.#streaming = willContinue ? call : undefined;
    call.part.error = willContinue ? "The call did not run: its arguments were cut off." : undefined;
    if (!willContinue) this.append(call.part, JSON.stringify(args ?? call.args.value));
    return call.part;
  }

  /** Returns the error, if the reason is one. */
  #stop(reason: string, message: string | undefined): string | undefined {
    if (reason === "FINISH_REASON_UNSPECIFIED") return undefined;
    this.finished = true;
    if (reason === "MAX_TOKENS" || reason === "CONTINUATION") this.finishReason = "length";
    else if (BLOCKED.test(reason)) this.finishReason = "safety";
    else if (reason === "MALFORMED_FUNCTION_CALL") {
      // The call itself is withheld. One that cannot run stands for it, so that the model is asked to correct it.
      Object.assign(this.open("tool_call"), { name: "unknown", error: "The call did not run: it was malformed." });
    } else if (FAILED.test(reason)) return `The reply ended with ${reason}. ${message ?? ""}`.trim();
    return undefined;
  }
}
