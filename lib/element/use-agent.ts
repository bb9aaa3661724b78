import { useEffect, useMemo, useState } from "react";
import type { Agent } from "../core/agent.js";
import type { Plugin } from "../core/plugin.js";
import type { Tool } from "../core/tool.js";
import { toAgentError } from "../core/values/errors.js";
import { lazy } from "../core/values/lazy.js";
import type { TabAgentElement } from "./element.js";

/** Lazy, so that a page which brings its own agent does not load a second runtime. */
const loadOwnAgent = lazy(() => import("./own-agent.js"));
const loadPage = lazy(() => import("../page/plugin.js"));

/** The element's agent, or why its attributes make none. It is missing while it loads, or has not been given yet. */
export function useAgent(element: TabAgentElement): Agent | Error | undefined {
  const { provider, baseUrl, model, instructions } = element;
  const given = element.agent as Agent | undefined;
  const [own, setOwn] = useState<Agent | Error>();

  useEffect(() => {
    if (element.getAttributeNames().some((name) => /^(api-?)?key$/.test(name))) {
      console.warn("<tab-agent> takes no key, since anyone can read the page. Point base-url at your own proxy.");
    }
    if (!provider && !baseUrl && !model) return setOwn(undefined);
    if (given) return console.warn("<tab-agent> has an agent, so it ignores provider, base-url and model.");
    let isWanted = true;
    loadOwnAgent()
      .then(({ ownAgent }) => ownAgent(provider, baseUrl, model))
      .catch(toAgentError)
      .then((made) => isWanted && setOwn(made));
    return () => {
      isWanted = false;
    };
  }, [given, provider, baseUrl, model]);

  const base = given ?? own;
  const page = usePage(element);
  const hasAdditions = !!(element.tools || instructions || page);
  return useMemo(() => {
    if (page instanceof Error) return page;
    if (page === "loading") return undefined;
    if (!base || base instanceof Error || (given && !hasAdditions)) return base;
    // Read at each step, so that a run in progress gets what was set since it began.
    const additions: Plugin = {
      name: "tab-agent",
      instructions: () => element.instructions,
      tools: () => (element.tools ?? []) as readonly Tool[],
    };
    try {
      return base.with(({ plugins = [] }) => ({ plugins: [...plugins, additions, ...(page ? [page] : [])] }));
    } catch (error) {
      return toAgentError(error);
    }
  }, [base, hasAdditions, page]);
}

/** Its options are read as it is turned on. No run may go on before it has loaded, or its calls would find no tools. */
function usePage(element: TabAgentElement): Plugin | Error | "loading" | undefined {
  const isOn = !!element.page;
  const [made, setMade] = useState<Plugin | Error>();
  useEffect(() => {
    if (!isOn) return setMade(undefined);
    loadPage()
      .then(({ page }) => page({ labels: element.labels, ...Object(element.page) }))
      .catch(toAgentError)
      .then(setMade);
  }, [isOn]);
  return isOn ? (made ?? "loading") : undefined;
}
