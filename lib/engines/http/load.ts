import { AgentError } from "../../core/errors.js";

/** Waits for code that loads on first use, which in a page takes the network. */
export function load<T>(module: Promise<T>): Promise<T> {
  return module.catch((cause: unknown) => {
    throw new AgentError("network", "The engine's code did not load. Check the connection, and reload.", { cause });
  });
}
