import { useEffect, useState } from "react";
import { listModels, type ModelInfo } from "tabagent/models";
import { type HttpConnection, PROVIDERS } from "../agent/connection.js";

/** Long enough that typing makes no request for each letter. */
const PAUSE_MS = 500;

export interface ModelList {
  /** `undefined` while the server has not been asked. */
  readonly models: readonly ModelInfo[] | "loading" | Error | undefined;
  /** Asks now, with the key, at the address as it stands. */
  refresh(): void;
}

/** The list of the server that the form names. By itself, it sends a key only to the address that it was entered for. */
export function useModelList({ provider, baseURL, apiKey }: HttpConnection): ModelList {
  const [keyFor, setKeyFor] = useState({ apiKey, baseURL });
  const [asked, setAsked] = useState<{ readonly server: string }>();
  const [answer, setAnswer] = useState<{ readonly server: string; readonly models: ModelList["models"] }>();
  if (keyFor.apiKey !== apiKey) setKeyFor({ apiKey, baseURL });

  const server = JSON.stringify([provider, baseURL, apiKey]);
  const isAsked = asked?.server === server;
  const isReady = apiKey ? keyFor.baseURL === baseURL : !PROVIDERS[provider].hosted;
  // With no address, the library would take the API's default one, which may be another provider's.
  const mayAsk = !!baseURL && (isAsked || (isReady && URL.canParse(baseURL)));

  // `server` stands for its parts, and each new `asked` asks again.
  useEffect(() => {
    if (!mayAsk) return;
    const controller = new AbortController();
    const { signal } = controller;
    const ask = async (): Promise<void> => {
      const options = { provider: PROVIDERS[provider].api, baseURL, apiKey, signal };
      const models = await listModels(options).catch((error: Error) => error);
      if (!signal.aborted) setAnswer({ server, models });
    };
    const timer = setTimeout(ask, isAsked ? 0 : PAUSE_MS);
    return () => {
      clearTimeout(timer);
      controller.abort();
      setAnswer(undefined);
    };
  }, [server, mayAsk, asked]);

  return {
    models: mayAsk ? (answer?.server === server ? answer.models : "loading") : undefined,
    refresh: () => setAsked({ server }),
  };
}
