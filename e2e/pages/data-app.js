// The entry of a small Vite app, which gives the tests the data tools as a bundler delivers them.
import { createAgent, textOf } from "tabagent";
import { dataTools } from "tabagent/data";
import { scripted } from "tabagent/testing";
import { memoryWorkspace } from "tabagent/workspace";

const workspace = memoryWorkspace({ "sales.csv": `region;amount\n${"Nord;1.000,10 €\nSüd;2,50 €\n".repeat(5000)}` });
const tools = dataTools(workspace, { needsApproval: false, timeoutMs: 3000 });

async function sql(input) {
  const engine = scripted([{ calls: [{ name: "sql", input }] }, "done"], { contextWindow: 1e6 });
  const session = await createAgent({ engine, tools }).session();
  await session.chat("go");
  return textOf(session.messages.find(({ role }) => role === "tool"));
}

window.app = { sql };
