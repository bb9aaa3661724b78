import type { HttpOptions } from "../http/options.js";

interface Endpoint {
  create(
    body: never,
    options: { signal?: AbortSignal | null; maxRetries: number },
  ): { asResponse(): Promise<Response> };
}

/** The part of the official client that is used. */
export interface OpenAIClient {
  readonly baseURL: string;
  readonly apiKey: string | null;
  readonly chat: { readonly completions: Endpoint };
  readonly responses: Endpoint;
}

/** What the client throws for an error response. */
interface ClientError extends Error {
  status?: number;
  headers?: Headers;
  error?: unknown;
}

/** Makes a client act as `fetch`, so that parsing, retries and errors are the same with it and without. */
export function withClient(options: HttpOptions & { readonly client?: OpenAIClient }): HttpOptions {
  const { client } = options;
  if (!client) return options;
  return {
    ...options,
    baseURL: client.baseURL,
    apiKey: () => client.apiKey ?? undefined, // The client sends it. It is named here to keep it out of errors.
    // Only model calls go through it, so the server is not asked for its window.
    fetch: (url, { body, signal }) =>
      !body
        ? Promise.resolve(Response.error())
        : (new URL(url).pathname.endsWith("/responses") ? client.responses : client.chat.completions)
            .create(JSON.parse(body as string) as never, { signal, maxRetries: 0 })
            .asResponse()
            .catch((thrown: ClientError) => {
              const { status, headers, error = thrown.message } = thrown;
              if (!status) throw thrown;
              return new Response(JSON.stringify({ error }), { status, headers });
            }),
  };
}
