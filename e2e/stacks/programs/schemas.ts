import { toStandardJsonSchema } from "@valibot/to-json-schema";
import { type } from "arktype";
import { createAgent, textOf, tool } from "tabagent";
import { scripted } from "tabagent/testing";
import * as v from "valibot";
import * as z from "zod";
import * as mini from "zod/mini";
import { zodToJsonSchema } from "zod-to-json-schema";
import { z as z3 } from "zod3";

const description = "Formats a number";
const valibot = v.object({ n: v.number() });
const zodMini = mini.object({ n: mini.number() });
const zod3 = z3.object({ n: z3.number() });

const tools = [
  tool({ name: "zod", description, input: z.object({ n: z.number() }), run: ({ n }) => n.toFixed(1) }),
  tool({ name: "arktype", description, input: type({ n: "number", "s?": "string" }), run: ({ n }) => n.toFixed(1) }),
  tool({ name: "valibot", description, input: toStandardJsonSchema(valibot), run: ({ n }) => n.toFixed(1) }),
  tool({ name: "zod_mini", description, input: mini.toJSONSchema(zodMini), run: ({ n }) => n.toFixed(1) }),
  // The cast is only because this project has two versions of zod.
  tool({
    name: "zod_3",
    description,
    input: zodToJsonSchema(zod3 as never),
    run: (raw) => zod3.parse(raw).n.toFixed(1),
  }),
];

export const refused = () => [
  // @ts-expect-error
  tool({ name: "valibot", description, input: valibot, run() {} }),
  // @ts-expect-error
  tool({ name: "zod_mini", description, input: zodMini, run() {} }),
  // @ts-expect-error
  tool({ name: "zod_3", description, input: zod3, run() {} }),
  // @ts-expect-error
  tool({ name: "arktype", description, input: type({ n: "number" }), run: ({ n }) => n.trim() }),
];

const outcomes: Record<string, string[]> = {};
for (const { name } of tools) {
  const engine = scripted([{ calls: ["many", 2].map((n) => ({ name, input: { n } })) }, "done"]);
  const session = await createAgent({ engine, tools }).session();
  await session.chat("go");
  outcomes[name] = session.messages.flatMap((message) =>
    message.role === "tool" ? [message.error ?? textOf(message)] : [],
  );
}
console.log(JSON.stringify(outcomes));
