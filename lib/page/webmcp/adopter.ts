// Keeps the agent's tools in step with the page's.
import type { Session } from "../../core/session.js";
import type { Tool } from "../../core/tool.js";
import { messageOf } from "../../core/values/errors.js";
import type { JsonObject } from "../../core/values/json.js";
import { callsOf } from "../../core/values/message.js";
import type { Operator } from "../operator.js";
import { ACTION } from "../perform/action.js";
import type { Sight } from "../see/sight.js";
import { callTool } from "./call.js";
import { submitsItself } from "./forms.js";
import { type Listed, listTools } from "./listing.js";
import { isAdopted } from "./names.js";

type Definition = Pick<Tool, "name" | "description" | "label" | "input">;

export class Adopter {
  readonly #operator: Operator;
  readonly #warned = new Set<string>();
  /** What each session's latest step on this page had, by definition. An unchanged tool stays the same object. */
  readonly #offered = new WeakMap<Session, Map<string, Tool>>();

  constructor(operator: Operator) {
    this.#operator = operator;
  }

  /** Reads the page's tools for the coming step. Resolves to what the model should know of those that it cannot have. */
  async refresh(session: Session): Promise<string> {
    const notes: string[] = [];
    const { sight } = await this.#operator.viewerOf(session);
    const listed = await listTools(sight).catch((error: unknown) => {
      notes.push(`The page's tools could not be listed: ${messageOf(error)}`);
      return [];
    });
    const tools = new Map<string, Tool>();
    for (const one of listed) {
      const definition = definitionOf(one);
      const identity = JSON.stringify(definition);
      if (one.refusal) notes.push(`The page's tool "${one.key}" is left out, since ${one.refusal}.`);
      else tools.set(identity, this.#offered.get(session)?.get(identity) ?? this.#toTool(definition));
    }
    this.#offered.set(session, tools);
    for (const note of notes) {
      if (!this.#warned.has(note)) console.warn(note);
      this.#warned.add(note);
    }
    return notes.join("\n");
  }

  /** A call that is still open has a tool, whatever this page has registered so far. The model never sees that one. */
  toolsFor(session: Session): Tool[] {
    const tools = [...(this.#offered.get(session)?.values() ?? [])];
    for (const name of openCallsIn(session)) {
      if (isAdopted(name) && !tools.some((tool) => tool.name === name))
        tools.push(this.#toTool({ name, description: "", input: { type: "object" } }));
    }
    return tools;
  }

  #toTool(definition: Definition): Tool {
    const find = async (sight: Sight): Promise<Listed | undefined> =>
      (await listTools(sight)).find(({ name }) => name === definition.name);
    return {
      ...ACTION,
      ...definition,
      run: (input: JsonObject, context) =>
        callTool(this.#operator, { find, input, checkedBy: definition.input }, context),
    };
  }
}

function definitionOf({ name, registered, schema, form }: Listed): Definition {
  const note = !form ? "" : submitsItself(form) ? " (Submits a form.)" : " (Fills in a form, for the user to submit.)";
  return {
    name,
    description: registered.description + note,
    label: registered.title || registered.name,
    input: schema,
  };
}

function openCallsIn({ messages }: Session): string[] {
  const start = messages.findLastIndex(({ role }) => role === "assistant");
  const reply = messages[start];
  const closed = messages.slice(start + 1).map((message) => message.role === "tool" && message.callId);
  return reply?.role === "assistant" ? callsOf(reply).flatMap(({ id, name }) => (closed.includes(id) ? [] : name)) : [];
}
