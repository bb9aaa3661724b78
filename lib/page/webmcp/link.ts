// This folder is WebMCP, both ways: the page's registered tools become the agent's, and an app's tools are offered to
// the browser's agent. This file and `offer-tools.ts` are the ways in, and load the rest only where it has a use.
import type { RunContext } from "../../core/plugin.js";
import type { Session } from "../../core/session.js";
import type { Tool } from "../../core/tool.js";
import { lazy } from "../../core/values/lazy.js";
import type { Operator } from "../operator.js";
import type { Adopter } from "./adopter.js";
import { isAdopted } from "./names.js";

export const hasWebMcp = (): boolean => !!globalThis.document && "modelContext" in document;

interface Link {
  /** Call it before a run and before each step. It resolves to nothing where WebMCP plays no part. */
  load(session: Session): Promise<Adopter | undefined>;
  tools(context: RunContext): Tool[];
}

export function linkWebMcp(operator: Operator): Link {
  let adopter: Adopter | undefined;
  const loadAdopter = lazy(() => import("./adopter.js"));
  return {
    async load({ messages }) {
      // A call may have led from a page that has a polyfill to one that has none.
      const reply = messages.findLast(({ role }) => role === "assistant");
      const hasCalled = reply?.content.some((part) => part.type === "tool_call" && isAdopted(part.name));
      if (operator.settings.webmcp === false || !(hasWebMcp() || hasCalled)) return adopter;
      const { Adopter } = await loadAdopter();
      adopter ??= new Adopter(operator);
      return adopter;
    },
    tools: ({ session }) => adopter?.toolsFor(session) ?? [],
  };
}
