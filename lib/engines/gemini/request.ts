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
import { systemPrompt } from "../../core/values/text.js";
import { ifTaken } from "../facts/facts.js";
import type { Target } from "../http/protocol.js";
import { outputLimitFor, type Thinking, temperatureFor, thinkingFor } from "../http/settings.js";
import { placeSchema } from "../http/wire/output.js";
import { remembered, subset, toolSchema } from "../http/wire/schema.js";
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
  const request = placeSchema(asked, target.facts);
  const { tools, toolChoice } = request;
  const providerTools = providerToolsFor(request, target);
  const isMixed = tools.length > 0 && providerTools.length > 0;
  const thinking = thinkingFor(request.thinking, target);
  const calling = tools.length && (toolChoice || isMixed) ? callingConfigOf(toolChoice ?? "auto", isMixed) : undefined;
  // A schema is refused beside a forced call, which is not the answer anyway.
  const output = calling?.mode === "ANY" ? undefined : request.output;
  const system = systemPrompt(request);
  const functionDeclarations = tools.map(({ name, description, parameters }) => ({
    name,
    description,
    parametersJsonSchema: parametersOf(parameters),
  }));
  const allTools = [...(tools.length ? [{ functionDeclarations }] : []), ...providerTools];
  return {
    systemInstruction: system ? { parts: [{ text: system }] } : undefined,
    tools: allTools.length ? allTools : undefined,
    toolConfig: calling && { functionCallingConfig: calling, includeServerSideToolInvocations: isMixed || undefined },
    generationConfig: {
      temperature: temperatureFor(request.temperature, thinking, target),
      maxOutputTokens: outputLimitFor(request.maxOutputTokens, target),
      thinkingConfig: thinkingConfigOf(thinking, request.thinking, target),
      ...(output && { responseMimeType: "application/json", responseJsonSchema: schemaOf(output) }),
    },
    contents: encodeContents(request.messages, target) as Content[],
  } satisfies Body;
}

function providerToolsFor({ tools, toolChoice }: ModelRequest, { model, facts, providerTools, warn }: Target): Tool[] {
  // The mode NONE holds only for functions.
  if (toolChoice === "none") return [];
  if (!providerTools.length || !tools.length || !facts.ownToolsAlone) return [...providerTools];
  warn("setting", `${model} does not take the provider's tools beside the agent's, so they are left out.`);
  return [];
}

/** Beside the provider's tools, VALIDATED takes the place of AUTO. */
function callingConfigOf(choice: NonNullable<ModelRequest["toolChoice"]>, isMixed: boolean): FunctionCallingConfig {
  const auto = isMixed ? "VALIDATED" : "AUTO";
  const mode: `${FunctionCallingConfigMode}` = choice === "auto" ? auto : choice === "none" ? "NONE" : "ANY";
  return {
    mode: mode as FunctionCallingConfigMode,
    allowedFunctionNames: typeof choice === "object" ? [choice.name] : undefined,
  };
}

function thinkingConfigOf(
  { effort, budget }: Thinking,
  asked: ModelRequest["thinking"],
  { facts }: Target,
): ThinkingConfig | undefined {
  if (effort === "none") return { thinkingBudget: 0 };
  if (!effort && !budget) return undefined;
  // A model that cannot stop thinking has got its least, and those thoughts are not wanted.
  const isWanted = typeof asked === "number" ? asked > 0 : asked !== "off";
  return {
    includeThoughts: ifTaken(facts, "includeThoughts", isWanted || undefined),
    thinkingBudget: budget,
    thinkingLevel: effort?.toUpperCase() as ThinkingLevel | undefined,
  };
}
