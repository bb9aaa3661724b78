/** A forced call, its result and a reply, on a local model. It takes the library as an argument, to suit any page. */
export async function toolLoop({ createAgent, textOf, tool }, engine) {
  const weather = tool({
    name: "get_weather",
    description: "The weather in a city",
    input: { type: "object", properties: { city: { enum: ["Oslo", "Lima"] } }, required: ["city"] },
    run: ({ city }) => `Sunny in ${city}`,
  });
  const session = await createAgent({
    engine,
    tools: [weather],
    toolChoice: "required",
    maxOutputTokens: 70,
  }).session();
  const { status, error, usage } = await session.send("Weather?").result;
  return {
    status,
    error: error && `${error.code}: ${error.message}`,
    device: (await engine.status()).device,
    texts: session.messages.map(textOf),
    cachedTokens: usage.cachedTokens,
  };
}
