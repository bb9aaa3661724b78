// What the web server and the workers share.
import { createAgent, tool } from "tabagent";
import { openai } from "tabagent/openai";
import { postgresStore } from "tabagent/postgres";
import { inTab, pgBossQueue } from "tabagent/server";
import * as z from "zod";
import { MODEL } from "../app/model";
import { setBackground } from "../app/set-background";
import { connectTo, embed } from "./database";

const orderPaint = tool({
  name: "order_paint",
  description: "Orders a tin of paint",
  input: z.object({ color: z.string() }),
  needsApproval: true,
  run: ({ color }) => {
    console.log(`Ordered a tin of ${color}.`); // A real shop would be called here.
    return "Ordered.";
  },
});

export async function openBackend() {
  const { DATABASE_URL, OPENAI_API_KEY, OPENAI_BASE_URL } = process.env;
  const { pool, boss, isEmbedded } = DATABASE_URL ? connectTo(DATABASE_URL) : await embed(".data");
  boss.on("error", console.error);
  await boss.start();
  const agent = createAgent({
    engine: openai({ model: MODEL, apiKey: OPENAI_API_KEY, baseURL: OPENAI_BASE_URL }),
    tools: [orderPaint, inTab(setBackground)],
    store: postgresStore(pool),
  });
  return { agent, boss, isEmbedded, queue: pgBossQueue(boss, agent) };
}
