// The calls that a tab runs for the server go through an ordinary agent with a log in this browser. So they get all that
// any call gets: questions, checkpoints, plugins, and no second run after a reload. Its "model" only repeats the calls.
import { type Agent, createAgent } from "../core/agent.js";
import type { Engine } from "../core/engine.js";
import type { Store } from "../core/log/store.js";
import type { Plugin } from "../core/plugin.js";
import type { Session } from "../core/session.js";
import type { Tool } from "../core/tool.js";
import type { JsonObject } from "../core/values/json.js";
import { callsOf, type ToolCall, textOf } from "../core/values/message.js";

/** A call that waits for a tab. In the local log, `id` is its `providerId`. */
export interface TabCall {
  readonly id: string;
  readonly name: string;
  readonly input: JsonObject;
  readonly isApproved: boolean;
}

export interface ToolRunner {
  /** Send it a list of `TabCall` as JSON. */
  readonly agent: Agent;
  has(name: string, session: Session): boolean;
}

const repeater: Engine = {
  id: "remote/calls",
  async generate({ messages }) {
    const last = messages.at(-1);
    if (last?.role !== "user") return { content: [{ type: "text", text: "Done." }] };
    const calls: TabCall[] = JSON.parse(textOf(last));
    return { content: calls.map(({ id, name, input }) => ({ type: "tool_call", providerId: id, name, input })) };
  },
};

export function localCallOf({ messages }: Session, id: string): ToolCall | undefined {
  for (const message of messages.toReversed()) {
    const call = message.role === "assistant" && callsOf(message).find(({ providerId }) => providerId === id);
    if (call) return call;
  }
  return undefined;
}

export function latestCallsIn({ messages }: Session): TabCall[] {
  const request = messages.findLast(({ role }) => role === "user");
  return request ? JSON.parse(textOf(request)) : [];
}

const once: Plugin = {
  name: "remote",
  // Under the session's lock, so another tab of this browser cannot have taken the calls unseen.
  async wrapRun(call, next) {
    const calls: TabCall[] = typeof call.input === "string" ? JSON.parse(call.input) : [];
    return calls.some(({ id }) => localCallOf(call.session, id)) ? {} : next(call);
  },
  wrapTool(use, next) {
    const isApproved = latestCallsIn(use.session).some((call) => call.name === use.tool.name && call.isApproved);
    return next(isApproved ? { ...use, needsApproval: false } : use);
  },
};

export function toolRunner(store: Store, tools: readonly Tool[], plugins: readonly Plugin[]): ToolRunner {
  const agent = createAgent({ engine: repeater, store, tools, plugins: [once, ...plugins], tokenBudget: Infinity });
  return {
    agent,
    has(name, session) {
      const context = { session, app: undefined, signal: new AbortController().signal };
      const theirs = plugins.flatMap((plugin) =>
        typeof plugin.tools === "function" ? plugin.tools(context) : (plugin.tools ?? []),
      );
      return [...tools, ...theirs].some((tool) => tool.name === name);
    },
  };
}
