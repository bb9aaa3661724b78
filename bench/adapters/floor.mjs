// The floor: fetch, split lines, JSON.parse. No validation, retries, events or storage.
export async function run({ fetch, baseURL, execute, onText, maxSteps }) {
  const messages = [{ role: "user", content: "go" }];
  const parameters = { type: "object", properties: { text: { type: "string" } }, required: ["text"] };
  const tools = [{ type: "function", function: { name: "echo", description: "Echo", parameters } }];
  for (let step = 0; step < maxSteps; step++) {
    const body = JSON.stringify({ model: "gpt-4o", stream: true, messages, tools });
    const reader = (await fetch(`${baseURL}/chat/completions`, { method: "POST", body })).body.getReader();
    const decoder = new TextDecoder();
    const calls = [];
    let rest = "";
    let content = "";
    for (let read = await reader.read(); !read.done; read = await reader.read()) {
      const lines = (rest + decoder.decode(read.value, { stream: true })).split("\n");
      rest = lines.pop();
      for (const line of lines) {
        if (!line.startsWith("data: {")) continue;
        const delta = JSON.parse(line.slice(6)).choices[0]?.delta;
        if (delta?.content) {
          content += delta.content;
          onText(delta.content);
        }
        for (const call of delta?.tool_calls ?? []) {
          calls[call.index] ??= {
            id: call.id,
            type: "function",
            function: { name: call.function.name, arguments: "" },
          };
          calls[call.index].function.arguments += call.function.arguments;
        }
      }
    }
    if (!calls.length) return;
    messages.push({ role: "assistant", content, tool_calls: calls });
    for (const call of calls) {
      messages.push({
        role: "tool",
        tool_call_id: call.id,
        content: await execute(JSON.parse(call.function.arguments)),
      });
    }
  }
}
