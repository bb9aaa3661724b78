// The Gemini API's generateContent as a strict server speaks it.
import { sse } from "./openai-chat.ts";
import * as rules from "./rules.ts";

const { PAGE, sign, unknownKey, wordsOf } = rules;

const KEYS = ["contents", "systemInstruction", "tools", "toolConfig", "generationConfig"];
const HOSTED_KEYS = ["toolCall", "toolResponse", "executableCode", "codeExecutionResult"];
const DATA_KEYS = ["text", "inlineData", "fileData", "functionCall", "functionResponse", ...HOSTED_KEYS];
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
  // From here, the catalog of @earendil-works/pi-ai 1.10.0.
  "gemini-3.7-flash": ({ thinkingLevel }) => /LOW|MEDIUM|HIGH/.test(thinkingLevel),
  "gemini-3.8-flash": ({ thinkingLevel }) => /LOW|MEDIUM|HIGH/.test(thinkingLevel),
  "gemini-4-argon": ({ thinkingLevel }) => /LOW|MEDIUM|HIGH/.test(thinkingLevel),
};

const modelOf = ({ url }) => /models\/(.+):/.exec(url)[1];
const isOlder = (model) => model.startsWith("gemini-2");

const declarationsOf = ({ tools = [] }) => tools.flatMap(({ functionDeclarations = [] }) => functionDeclarations);

/** The wordings are those of public bug reports. */
function refusalOfThinking({ thinkingLevel: level, thinkingBudget: budget }, model) {
  if (level && isOlder(model)) return "Thinking level is not supported for this model.";
  if (level) return `Thinking level ${level} is not supported for this model. Please retry with other thinking level.`;
  if (budget === 0) return "Budget 0 is invalid. This model only works in thinking mode.";
  return "this thinking is not supported";
}

/** Google's guide to combining tools, as github.com/Pretend-to/mio-chat-backend/issues/30 quotes it. */
function problemWithHostedTools(body, model) {
  const { includeServerSideToolInvocations: isIncluded, functionCallingConfig } = body.toolConfig ?? {};
  const isMixed = declarationsOf(body).length && body.tools.some((tool) => unknownKey(tool, ["functionDeclarations"]));
  if (isIncluded && isOlder(model)) return `Tool call context circulation is not enabled for models/${model}`;
  if (isIncluded && functionCallingConfig?.mode === "AUTO")
    return "with server-side invocations, AUTO is not supported";
  if (functionCallingConfig && !declarationsOf(body).length)
    return "Function calling config is set without function_declarations.";
  if (!isMixed || isIncluded) return undefined;
  return isOlder(model)
    ? "Built-in tools ({google_search}) and Function Calling cannot be combined in the same request. Please choose one to continue."
    : "Please enable tool_config.include_server_side_tool_invocations to use Built-in tools with Function calling.";
}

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
  if (thinkingConfig && THINKING[model]?.(thinkingConfig) === false) return refusalOfThinking(thinkingConfig, model);
  if (tools?.length === 0 || tools?.some((tool) => tool.functionDeclarations?.length === 0) || (toolConfig && !tools))
    return "tools must not be empty";
  if (responseJsonSchema && !responseMimeType) return "a schema needs a MIME type";
  if (responseMimeType && tools && isOlder(model)) {
    return "Function calling with a response mime type: 'application/json' is unsupported";
  }
  if (responseMimeType && toolConfig?.functionCallingConfig?.mode === "ANY") {
    return "Forced function calling (ANY mode) with a response mime type: 'application/json' is unsupported";
  }
  const schemas = declarationsOf(body).map(({ parametersJsonSchema }) => parametersJsonSchema);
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
  if ((part.toolCall || part.toolResponse) && !signature) return "Tool call is missing a thought_signature";
  const image = inlineData ?? fileData;
  if (image && !/^(image\/(png|jpeg|webp|gif|hei[cf])|application\/pdf)$/.test(image.mimeType))
    return "Unsupported MIME type";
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
    const bare = parts.findIndex(({ inlineData, thoughtSignature }) => inlineData && !thoughtSignature);
    if (role === "model" && bare >= 0 && !isOlder(model)) {
      return `Image part is missing a thought_signature in content position ${index + 1}, part position ${bare + 1}.`;
    }
    const idsOf = (key) => `${parts.flatMap((part) => part[key]?.id ?? [])}`;
    if (idsOf("toolCall") !== idsOf("toolResponse")) return `turn ${index} must pair each toolCall and toolResponse`;
    open = calls.map(({ functionCall }) => functionCall);
  }
  return contents.flatMap(({ parts }) => parts.map((part) => problemWithPart(part, model))).find(Boolean);
}

/** Part in @google/genai. A search shows as parts only if the request asks for them. */
function hostedPartsOf({ search, code }, { toolConfig, contents = [] }, signed) {
  const id = `srv_${contents.length}`;
  const toolType = "GOOGLE_SEARCH_WEB";
  const searched = [
    { toolCall: { id, toolType, args: { queries: [search] } } },
    { toolResponse: { id, toolType, response: { search_suggestions: "<div></div>" } } },
  ];
  const ran = [
    { executableCode: { language: "PYTHON", code: code?.source } },
    { codeExecutionResult: { outcome: "OUTCOME_OK", output: code?.output } },
  ];
  const parts = [...(search && toolConfig?.includeServerSideToolInvocations ? searched : []), ...(code ? ran : [])];
  return parts.map((part) => ({ ...part, ...signed }));
}

/** Segment in @google/genai: the offsets count bytes, and a zero is left out. */
function groundingOf({ search, text, cite }) {
  if (!cite) return undefined;
  const start = Buffer.byteLength(text.slice(0, text.indexOf(cite)));
  const segment = { startIndex: start || undefined, endIndex: start + Buffer.byteLength(cite), text: cite };
  return {
    webSearchQueries: search && [search],
    groundingChunks: [{ web: { uri: PAGE.url, title: PAGE.title } }],
    groundingSupports: [{ segment, groundingChunkIndices: [0] }],
  };
}

/** The signature goes on the first call, or else on the last text, which in a stream is an empty piece. */
function partsOf(reply, body, model, cut) {
  const { thinking, text, image, calls = [] } = reply;
  const signed = { thoughtSignature: sign(model) };
  const parts = [
    ...cut(thinking).map((piece) => ({ text: piece, thought: true })),
    ...hostedPartsOf(reply, body, signed),
    ...cut(text).map((piece) => ({ text: piece })),
    ...(image ? [{ inlineData: { mimeType: "image/png", data: image }, ...signed }] : []),
    ...calls.map(({ name, input: args = {} }, index) => ({
      functionCall: { name, args, ...(!isOlder(model) && { id: `fc_${index}` }) },
      ...(index === 0 && signed),
    })),
  ];
  if (text && !image && !calls.length) parts.push({ ...(cut === wordsOf ? { text: "" } : parts.pop()), ...signed });
  return parts;
}

const usageMetadata = {
  promptTokenCount: 10,
  cachedContentTokenCount: 4,
  candidatesTokenCount: 3,
  thoughtsTokenCount: 2,
};
const finishOf = ({ finish = "STOP" }) => ({ length: "MAX_TOKENS", safety: "SAFETY" })[finish] ?? finish;

function view(body) {
  const { contents, systemInstruction, toolConfig, generationConfig: { thinkingConfig, ...config } = {} } = body;
  const { mode, allowedFunctionNames: [name] = [] } = toolConfig?.functionCallingConfig ?? {};
  const texts = contents.flatMap(({ role, parts }) => (role === "user" ? parts.map(({ text }) => text) : []));
  return {
    tools: declarationsOf(body).map(({ name, parametersJsonSchema }) => ({ name, parameters: parametersJsonSchema })),
    choice: { ANY: name ? { name } : "required", NONE: "none" }[mode] ?? "auto",
    effort: thinkingConfig?.thinkingLevel?.toLowerCase() ?? rules.levelOf(thinkingConfig?.thinkingBudget),
    temperature: config.temperature,
    limit: config.maxOutputTokens,
    prompt: JSON.stringify([systemInstruction, texts]),
    hasResult: "functionResponse" in contents.at(-1).parts[0],
  };
}

export const geminiContent = {
  path: /^\/v1(beta)?\/models\/[^/]+:(generateContent|streamGenerateContent)$/,
  headers: ["content-type", "x-goog-api-key"],
  problemWith: (body, request) =>
    (/key=/.test(request.url) && "a key in the URL") ||
    (rules.hasHalfPair(body) && "half a surrogate pair") ||
    problemWithSettings(body, modelOf(request)) ||
    problemWithHostedTools(body, modelOf(request)) ||
    problemWithHistory(body, modelOf(request)),
  errorBody: ({ status, message }) => ({ error: { code: status, message, status: "INVALID_ARGUMENT" } }),
  view,
  isStream: (_, { url }) => url.endsWith(":streamGenerateContent?alt=sse"),
  events: (reply, body, request) =>
    [
      ...partsOf(reply, body, modelOf(request), wordsOf).map((part) => ({
        candidates: [{ content: { role: "model", parts: [part] } }],
      })),
      { candidates: [{ finishReason: finishOf(reply), groundingMetadata: groundingOf(reply) }], usageMetadata },
    ].map(sse),
  error: (message) => sse({ error: { code: 503, message, status: "UNAVAILABLE" } }),
  whole: (reply, body, request) => ({
    candidates: [
      {
        content: { role: "model", parts: partsOf(reply, body, modelOf(request), (text) => (text ? [text] : [])) },
        finishReason: finishOf(reply),
        groundingMetadata: groundingOf(reply),
      },
    ],
    usageMetadata,
  }),
};
