import { AgentError } from "./errors.js";

/** For code that loads on first use, which in a page takes the network. A load that failed is tried again. */
export function lazy<Module>(load: () => Promise<Module>): () => Promise<Module> {
  let module: Module | undefined;
  return async () => {
    module ??= await load().catch((cause: unknown) => {
      const advice =
        "ServiceWorkerGlobalScope" in globalThis
          ? 'Import from "tabagent/standalone".'
          : "Check the connection, and reload.";
      throw new AgentError("network", `The agent's code did not load. ${advice}`, { cause });
    });
    return module;
  };
}
