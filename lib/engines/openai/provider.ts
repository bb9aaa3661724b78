import { AZURE_DEPLOYMENT, OPENAI_ROWS } from "../facts/openai.js";
import type { Target } from "../http/protocol.js";

/** What the two OpenAI engines have in common. */
export const OPENAI = { baseURL: "https://api.openai.com/v1", rows: OPENAI_ROWS };

export function authHeaders(apiKey: string | undefined, { baseURL }: Pick<Target, "baseURL">): Record<string, string> {
  if (!apiKey) return {};
  // An Entra token, which is a JWT, goes as a bearer there too.
  const isAzureKey = AZURE_DEPLOYMENT.test(baseURL.pathname) && !apiKey.includes(".");
  return isAzureKey ? { "api-key": apiKey } : { authorization: `Bearer ${apiKey}` };
}
