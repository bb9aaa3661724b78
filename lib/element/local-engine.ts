import type { Engine } from "../core/engine.js";
import { AgentError } from "../core/values/errors.js";
import type { LocalOptions } from "../engines/local/options.js";

/** Importing the engine here would have every app's bundler build its worker. The script tag gets `local-script.ts`. */
export async function localEngine(_options: LocalOptions): Promise<Engine> {
  const advice = 'Through a bundler, set its agent property to an agent on local() from "tabagent/local".';
  throw new AgentError("unsupported", `<tab-agent provider="local"> works from the script tag. ${advice}`);
}
