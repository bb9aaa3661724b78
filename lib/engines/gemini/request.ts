import type {
  Content,
  FunctionCallingConfig,
  FunctionCallingConfigMode,
  GenerationConfig,
  ThinkingConfig,
  ThinkingLevel,
  Tool,
  ToolConfig,
} from "@google/genai";
import type { ModelRequest } from "../../core/engine.js";
import { systemPrompt } from "../../core/prompt-text.js";
import { toolsOrSchema } from "../http/output.js";
import type { Target } from "../http/protocol.js";
import { remembered, subset, toolSchema } from "../http/schema.js";
import { effortOf, THINKING_BUDGETS } from "../http/wire.js";
import { encodeContents } from "./contents.js";

interface Body {
  systemInstruction?: Content;
  tools?: Tool[];
  toolConfig?: ToolConfig;
  generationConfig: GenerationConfig;
  contents: Content[];
}

const KEYWORDS =
  /^(type|format|title|description|items|prefixItems|minItems|maxItems|minimum|maximum|anyOf|properties|additionalProperties|required|propertyOrdering)$/;

const schemaOf = remembered(
  (schema) =>
    subset(schema, (keyword, value) =>
      keyword === "enum"
        ? Array.isArray(value) && value.every((member) => typeof member === "string" || typeof member === "number")
        : KEYWORDS.test(keyword),
    ).schema,
);
const parametersOf = remembered((schema) => schemaOf(toolSchema(schema)));

/** Returns `object` so that the declarations do not need the SDK, whose types check this file. */
export function contentBody(asked: ModelRequest, target: Target): object {
  // An alias such as gemini-flash-latest has no version in it.
  const version = Number(/gemini-(\d+(?:\.\d+)?)/.exec(target.model)?.[1] ?? 3);
  const request = version < 3 ? toolsOrSchema(asked) : asked;
  const { tools, toolChoice, temperature, maxOutputTokens } = request;
  const calling = tools.length && toolChoice ? callingConfigOf(toolChoice) : undefined;
  // A schema is refused beside a forced call, which is not the answer anyway.
  const output = calling?.mode === "ANY" ? undefined : request.output;
  const system = systemPrompt(request);
  const functionDeclarations = tools.map(({ name, description, parameters }) => ({
    name,
    description,
    parametersJsonSchema: parametersOf(parameters),
  }));
  return {
    systemInstruction: system ? { parts: [{ text: system }] } : undefined,
    tools: tools.length ? [{ functionDeclarations }] : undefined,
    toolConfig: calling && { functionCallingConfig: calling },
    generationConfig: {
      temperature,
      maxOutputTokens,
      thinkingConfig: thinkingConfigOf(request.thinking, target.model, version),
      ...(output && { responseMimeType: "application/json", responseJsonSchema: schemaOf(output) }),
    },
    contents: encodeContents(request.messages, target, version) as Content[],
  } satisfies Body;
}

function callingConfigOf(choice: NonNullable<ModelRequest["toolChoice"]>): FunctionCallingConfig {
  const mode: `${FunctionCallingConfigMode}` = choice === "auto" ? "AUTO" : choice === "none" ? "NONE" : "ANY";
  return {
    mode: mode as FunctionCallingConfigMode,
    allowedFunctionNames: typeof choice === "object" ? [choice.name] : undefined,
  };
}

/** 2.5 takes a budget and 3 a level, or until 3.5 either. A model that cannot stop thinking gets its least. */
function thinkingConfigOf(
  setting: ModelRequest["thinking"],
  model: string,
  version: number,
): ThinkingConfig | undefined {
  if (setting === undefined || version < 2.5) return undefined;
  const effort = effortOf(setting);
  const isPro = model.includes("-pro");
  const includeThoughts = effort !== "none" || undefined;

  if (version < 3 || (version < 3.5 && typeof setting === "number" && includeThoughts)) {
    if (effort === "none" && !isPro) return { thinkingBudget: 0 };
    const wanted = typeof setting === "number" ? Math.round(setting) : effort === "none" ? 0 : THINKING_BUDGETS[effort];
    const [least, most] = isPro ? [128, 32_768] : [model.includes("-lite") ? 512 : 1, 24_576];
    return { includeThoughts, thinkingBudget: Math.min(Math.max(wanted, least), most) };
  }
  let level = effort.toUpperCase();
  if (effort === "none") level = /gemini-\d.*flash/.test(model) && version < 3.7 ? "MINIMAL" : "LOW";
  if (effort === "medium" && model.includes("gemini-3-pro")) level = "HIGH";
  return { includeThoughts, thinkingLevel: level as ThinkingLevel };
}
