import type { Engine, Plugin } from "tabagent";
import { observable } from "../observable.js";
import type { Connection } from "./connection.js";

export interface Inspection {
  readonly prompt?: { readonly tokens: number; readonly budget: number };
  /** With no `url`, it went to an engine in this page. Headers are left out, since they hold the key. */
  readonly request?: { readonly url?: string; body(): string };
}

/** The last model call of each session that has run in this page. */
export const inspections = observable<ReadonlyMap<string, Inspection>>(new Map());

function note(sessionId: string, seen: Inspection): void {
  const all = inspections.get();
  inspections.set(new Map(all).set(sessionId, { ...all.get(sessionId), ...seen }));
}

export function inspector(connection: Connection): Plugin {
  /** By session. An engine remembers what its server has refused, so it must outlast a step. */
  const engines = new Map<string, Engine>();
  return {
    name: "inspector",
    onEvent: (event, { session }) => event.type === "step_start" && note(session.id, { prompt: event }),
    async wrapModel(call, next) {
      const { session, instructions, context, tools, messages } = call;
      if (connection.kind !== "http") {
        note(session.id, { request: { body: () => JSON.stringify({ instructions, context, tools, messages }) } });
        return next(call);
      }
      const { httpEngine } = await import("./http.js");
      const engine =
        engines.get(session.id) ??
        httpEngine(connection, {
          fetch(url, init) {
            note(session.id, { request: { url, body: () => String(init.body) } });
            return fetch(url, init);
          },
        });
      engines.set(session.id, engine);
      return next({ ...call, engine });
    },
  };
}
