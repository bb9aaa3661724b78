import type { Target } from "../http/protocol.js";

export const OPENAI_URL = "https://api.openai.com/v1";

/** Each family's smallest input window. */
export function windowOf(model: string): number | undefined {
  if (/^gpt-4\.1/.test(model)) return 1_000_000;
  if (/^gpt-5(?!.*chat)/.test(model)) return 272_000;
  return /^(gpt-(4o|4-turbo|5)|o[134])/.test(model) ? 128_000 : undefined;
}

export function authHeaders(apiKey: string | undefined, { baseURL }: Target): Record<string, string> {
  if (!apiKey) return {};
  // Azure's deployment URLs take a key in a header of their own, and only Entra tokens (JWTs) as a bearer.
  const isAzureKey = baseURL.pathname.includes("/openai/deployments/") && !apiKey.includes(".");
  return isAzureKey ? { "api-key": apiKey } : { authorization: `Bearer ${apiKey}` };
}
