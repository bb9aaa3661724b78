// Chat completions with no server, for tests of what one response does.
import { createAgent } from "tabagent";
import { openai } from "tabagent/openai";
import { collect } from "../helpers.ts";

export const said = (content, finish_reason = "stop") =>
  Response.json({ choices: [{ message: typeof content === "string" ? { content } : content, finish_reason }] });

export const called = (name, text = "{}") => said({ tool_calls: [{ id: "c", function: { name, arguments: text } }] });

export const refused = (status, error) =>
  Response.json({ error: typeof error === "string" ? { message: error } : error }, { status });

/** A session whose every request gets `answer(body, count, url)`. `send` gives a run's result, events and warnings. */
export async function wired(answer, agentOptions = {}, { make = openai, ...engineOptions } = {}) {
  const requests = [];
  const fetch = async (url, { body }) => {
    requests.push(JSON.parse(body));
    return answer(requests.at(-1), requests.length - 1, url);
  };
  const engine = make({ model: "m", baseURL: "https://llm.test/v1", maxRetries: 0, fetch, ...engineOptions });
  const agent = createAgent({ engine, ...agentOptions });
  const session = await agent.session();
  async function send(input = "go", options = {}) {
    const run = session.send(input, options);
    const events = await collect(run);
    return { ...(await run.result), events, warnings: events.filter(({ type }) => type === "warning") };
  }
  return { agent, session, requests, send };
}
