import { AgentError } from "./errors.js";

/** For code that loads on first use, which in a page takes the network. A load that failed is tried again. */
export function lazy<Module>(load: () => Promise<Module>): () => Promise<Module> {
  let module: Module | undefined;
  return async () => {
    try {
      module ??= await load();
      return module;
    } catch (cause) {
      const advice =
        "ServiceWorkerGlobalScope" in globalThis
          ? 'Use only "tabagent/standalone" here.'
          : "Check the connection, and reload.";
      throw new AgentError("network", `The agent's code did not load. ${advice}`, { cause });
    }
  };
}
