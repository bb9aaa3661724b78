import { AgentError, messageOf } from "../core/values/errors.js";

export const missingPackage = (name: string, purpose: string, cause: unknown): AgentError =>
  new AgentError(
    "missing_dependency",
    `${purpose} needs the package ${name}. Run \`npm install ${name}\`. (${messageOf(cause)})`,
  );
