import { AgentError } from "../core/values/errors.js";

export function withTextTools(): never {
  throw new AgentError(
    "unsupported",
    'The server takes no tools for this model. Use withTextTools from "tabagent/text".',
  );
}
