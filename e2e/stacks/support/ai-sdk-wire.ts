// The strict servers know only the spellings that our own engines use, and send only the fields that those read. This
// `fetch` respells what the real APIs take in two forms, and fills in the constant fields that the SDK's schemas demand.

function respell(key, value) {
  if (value?.type === "tool_result" && typeof value.content === "string") {
    return { ...value, content: [{ type: "text", text: value.content }] };
  }
  if (value?.type === "input_image") return { detail: "auto", ...value };
  if (key === "functionDeclarations") {
    const none = { type: "object" };
    return value.map(({ parameters = none, ...rest }) => ({ parametersJsonSchema: parameters, ...rest }));
  }
  if (value?.responseSchema) return { ...value, responseSchema: undefined, responseJsonSchema: value.responseSchema };
  if (value?.role === "developer" && !value.type) return { ...value, role: "system" };
  if (key === "" && value.input?.[0].role === "system") {
    return { ...value, instructions: value.input[0].content, input: value.input.slice(1) };
  }
  if (key !== "input" || !Array.isArray(value)) return value;
  // A message's or a call's item id is optional.
  return value.map((item) => (item.role || item.type === "function_call" ? { ...item, id: undefined } : item));
}

function fillIn(key, value) {
  if (key === "choices") return value.map((choice) => ({ index: 0, ...choice }));
  if (key === "response") return { id: "resp_1", created_at: 1, model: "model", ...value };
  if (value?.type === "output_text") return { annotations: [], ...value };
  if (value?.type === "function_call") return { status: "completed", ...value };
  if (value?.type === "response.reasoning_summary_text.delta") return { summary_index: 0, ...value };
  return value;
}

export async function bridged(url, init) {
  const response = await fetch(url, { ...init, body: JSON.stringify(JSON.parse(init.body, respell)) });
  if (!response.ok) return response;
  let rest = "";
  const filled = (text) => text.replace(/\{.*\}/g, (json) => JSON.stringify(JSON.parse(json, fillIn)));
  const byLine = new TransformStream({
    transform(text, controller) {
      const lines = (rest + text).split("\n");
      rest = lines.pop();
      for (const line of lines) controller.enqueue(`${filled(line)}\n`);
    },
    flush: (controller) => controller.enqueue(filled(rest)),
  });
  const body = response.body.pipeThrough(new TextDecoderStream()).pipeThrough(byLine);
  return new Response(body.pipeThrough(new TextEncoderStream()), response);
}
