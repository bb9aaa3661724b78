// The Gemini API's generateContent as a strict server speaks it.
import { sse } from "./openai-chat.ts";
import * as rules from "./rules.ts";

const { sign, unknownKey, wordsOf } = rules;

const KEYS = ["contents", "systemInstruction", "tools", "toolConfig", "generationConfig"];
const DATA_KEYS = ["text", "inlineData", "fileData", "functionCall", "functionResponse"];
const SCHEMA_KEYS = (
  "$id $defs $ref $anchor type format title description enum items prefixItems minItems maxItems minimum maximum " +
  "anyOf oneOf properties additionalProperties required propertyOrdering"
).split(" ");

const THINKING = {
  "gemini-2.0-flash": () => false,
  "gemini-2.5-flash": ({ thinkingBudget: budget }) => budget >= 0 && budget <= 24_576,
  "gemini-2.5-flash-lite": ({ thinkingBudget: budget }) => budget === 0 || (budget >= 512 && budget <= 24_576),
  "gemini-2.5-pro": ({ thinkingBudget: budget }) => budget >= 128 && budget <= 32_768,
  "gemini-3-pro-preview": ({ thinkingLevel, thinkingBudget }) => thinkingBudget > 0 || /LOW|HIGH/.test(thinkingLevel),
  "gemini-3.7-flash": ({ thinkingLevel }) => /LOW|MEDIUM|HIGH/.test(thinkingLevel),
};

const modelOf = ({ url }) => /models\/(.+):/.exec(url)[1];
const isOlder = (model) => model.startsWith("gemini-2");

function problemWithSchema(schema) {
  for (const node of rules.nodesOf(schema)) {
    if (unknownKey(node, SCHEMA_KEYS)) return `unknown keyword ${unknownKey(node, SCHEMA_KEYS)}`;
    if (node.$ref && Object.keys(node).some((key) => key[0] !== "$")) return "$ref must stand alone";
    if (node.enum?.some((member) => !/string|number/.test(typeof member))) return "enum takes strings and numbers";
  }
  return rules.problemWithSchema(schema);
}

function problemWithSettings(body, model) {
  const { tools, toolConfig, generationConfig: { thinkingConfig, responseMimeType, responseJsonSchema } = {} } = body;
  if (unknownKey(body, KEYS)) return `unknown field ${unknownKey(body, KEYS)}`;
  if (thinkingConfig?.thinkingLevel && "thinkingBudget" in thinkingConfig) return "a level and a budget";
  if (thinkingConfig && THINKING[model]?.(thinkingConfig) === false) return "this thinking is not supported";
  if (tools?.[0].functionDeclarations.length === 0 || (toolConfig && !tools)) return "tools must not be empty";
  if (responseJsonSchema && !responseMimeType) return "a schema needs a MIME type";
  if (responseMimeType && tools && (isOlder(model) || toolConfig?.functionCallingConfig.mode === "ANY")) {
    return "Function calling with a response mime type is unsupported";
  }
  const schemas = tools?.[0].functionDeclarations.map(({ parametersJsonSchema }) => parametersJsonSchema) ?? [];
  return [...schemas.map(rules.problemWithToolSchema), ...[...schemas, responseJsonSchema].map(problemWithSchema)].find(
    Boolean,
  );
}

function problemWithPart(part, model) {
  const { text, thoughtSignature: signature, inlineData, fileData, functionCall, functionResponse } = part;
  if (unknownKey(part, [...DATA_KEYS, "thought", "thoughtSignature"])) return "unknown field in a part";
  if (DATA_KEYS.filter((key) => key in part).length !== 1) return "a part holds one kind of data";
  if (text === "" && !signature) return "empty text";
  if (signature && ![sign(model), "skip_thought_signature_validator"].includes(signature)) return "Corrupted signature";
  const image = inlineData ?? fileData;
  if (image && !/^image\/(png|jpeg|webp|gif|hei[cf])$/.test(image.mimeType)) return "Unsupported MIME type";
  if (functionCall && !(rules.isSafeName(functionCall.name) && functionCall.args.constructor === Object))
    return "bad call";
  if (functionResponse && functionResponse.response?.constructor !== Object) return "a response must be an object";
  if (functionResponse?.parts && isOlder(model)) return "multimodal function responses are not supported";
}

function problemWithHistory({ contents }, model) {
  if (contents.length % 2 === 0) return "the last turn must be the user's";
  const turnStart = contents.findLastIndex(({ role, parts }) => role === "user" && !parts[0]?.functionResponse);
  const label = ({ id, name }) => `${id} ${name}`;
  let open = [];
  for (const [index, { role, parts }] of contents.entries()) {
    if (role !== (index % 2 ? "model" : "user")) return "roles must alternate";
    if (!parts.length) return `turn ${index} is empty`;
    const results = parts.flatMap(({ functionResponse }) => functionResponse ?? []);
    if (`${results.map(label)}` !== `${open.map(label)}`) return `turn ${index} must answer each call, and no other`;
    if (results.length && parts.some(({ text }) => text)) return "text beside a function response";
    const calls = parts.filter(({ functionCall }) => functionCall);
    if (index > turnStart && !isOlder(model) && calls.length && !calls[0].thoughtSignature) {
      return "Function call is missing a thought_signature";
    }
    open = calls.map(({ functionCall }) => functionCall);
  }
  return contents.flatMap(({ parts }) => parts.map((part) => problemWithPart(part, model))).find(Boolean);
}

/** The signature goes on the first call, or else on the last text, which in a stream is an empty piece. */
function partsOf({ thinking, text, calls = [] }, model, cut) {
  const signed = { thoughtSignature: sign(model) };
  const parts = [
    ...cut(thinking).map((piece) => ({ text: piece, thought: true })),
    ...cut(text).map((piece) => ({ text: piece })),
    ...calls.map(({ name, input: args = {} }, index) => ({
      functionCall: { name, args, ...(!isOlder(model) && { id: `fc_${index}` }) },
      ...(index === 0 && signed),
    })),
  ];
  if (text && !calls.length) parts.push({ ...(cut === wordsOf ? { text: "" } : parts.pop()), ...signed });
  return parts;
}

const usageMetadata = {
  promptTokenCount: 10,
  cachedContentTokenCount: 4,
  candidatesTokenCount: 3,
  thoughtsTokenCount: 2,
};
const finishOf = ({ finish = "STOP" }) => ({ length: "MAX_TOKENS", safety: "SAFETY" })[finish] ?? finish;

export const geminiContent = {
  path: /^\/v1(beta)?\/models\/[^/]+:(generateContent|streamGenerateContent)$/,
  headers: ["content-type", "x-goog-api-key"],
  problemWith: (body, request) =>
    (/key=/.test(request.url) && "a key in the URL") ||
    (rules.hasHalfPair(body) && "half a surrogate pair") ||
    problemWithSettings(body, modelOf(request)) ||
    problemWithHistory(body, modelOf(request)),
  isStream: (_, { url }) => url.endsWith(":streamGenerateContent?alt=sse"),
  events: (reply, _, request) =>
    [
      ...partsOf(reply, modelOf(request), wordsOf).map((part) => ({
        candidates: [{ content: { role: "model", parts: [part] } }],
      })),
      { candidates: [{ finishReason: finishOf(reply) }], usageMetadata },
    ].map(sse),
  error: (message) => sse({ error: { code: 503, message, status: "UNAVAILABLE" } }),
  whole: (reply, _, request) => ({
    candidates: [
      {
        content: { role: "model", parts: partsOf(reply, modelOf(request), (text) => (text ? [text] : [])) },
        finishReason: finishOf(reply),
      },
    ],
    usageMetadata,
  }),
};
