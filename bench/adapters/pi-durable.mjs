// pi's durable harness. It has no fetch option, so it uses the global one.
import { BACKGROUND_CONTEXT as context } from "@earendil-works/chord/context";
import {
  AssistantEntry,
  createRegistry,
  defineExtension,
  defineTool,
  Harness,
  MemoryStorage,
} from "@earendil-works/pi-durable";
// It pins an older pi-ai than the other pi peer does. An app would have only that copy.
import { openAICompletionsApi } from "../node_modules/@earendil-works/pi-durable/node_modules/@earendil-works/pi-ai/dist/api/openai-completions.lazy.js";
import {
  createModels,
  createProvider,
} from "../node_modules/@earendil-works/pi-durable/node_modules/@earendil-works/pi-ai/dist/models.js";

const textOf = (message) => (message?.content ?? []).map(({ text }) => text ?? "").join("");

/** Opens a conversation with the echo tool. `api` takes the place of the chat completions client. */
export async function open({ baseURL, execute, store, api, model: id = "gpt-4o", contextWindow = 1e6 }, settings) {
  const model = {
    id,
    name: id,
    api: "openai-completions",
    provider: "bench",
    baseUrl: baseURL,
    reasoning: false,
    input: ["text"],
    cost: { input: 0, output: 0, cacheRead: 0, cacheWrite: 0 },
    contextWindow,
    maxTokens: 4096,
  };
  const auth = { apiKey: { name: "bench", resolve: async () => ({ auth: { apiKey: "x" } }) } };
  const models = createModels();
  models.setProvider(createProvider({ id: "bench", auth, models: [model], api: api ?? openAICompletionsApi() }));
  const echo = defineTool({
    name: "echo",
    description: "Echo",
    parameters: { type: "object", properties: { text: { type: "string" } }, required: ["text"] },
    execute: async (args) => ({ output: [{ type: "text", text: await execute(args) }] }),
  });
  const registry = createRegistry();
  registry.install(defineExtension({ name: "echo", tools: [echo] }));
  const harness = await Harness.open(store, { models, registry, settings }, context);
  const root = await harness.root(context, { agent: { model: { provider: "bench", modelId: id } } });
  return {
    root,
    close: () => harness.close(context),
    async chat(content) {
      const settled = await (await root.submit({ type: "input", content }, context)).wait(context);
      if (settled.status !== "done") throw new Error(`${settled.reason}: ${settled.detail}`);
      return textOf((await root.commit((tx) => tx.entry(AssistantEntry, settled.answer), context)).model[0]);
    },
  };
}

export async function run({ onText, prompts = ["go"], store = new MemoryStorage(), ...options }, settings) {
  const { root, chat, close } = await open({ ...options, store }, settings);
  let shown = 0;
  const show = (text) => {
    if (text.length <= shown) return;
    onText(text.slice(shown));
    shown = text.length;
  };
  // It shows the reply so far every 100 ms, and has no event for each delta.
  (await root.watch(context)).start(({ value }) => show(textOf(value.docs["pi.live"]?.generation?.message)));
  for (const prompt of prompts) {
    shown = 0;
    show(await chat(prompt));
  }
  await close();
}
