import { type ComponentProps, type FormEvent, type ReactNode, useState } from "react";
import type { ModelInfo } from "tabagent/models";
import { type HttpConnection, PROVIDERS, type ProviderId } from "../agent/connection.js";
import { checkConnection, httpEngine } from "../agent/http.js";
import type { ChooserProps } from "./chooser.js";
import { ModelField } from "./model-field.js";
import { useModelList } from "./use-model-list.js";

/** A key is never carried over to another provider. */
function defaultsFor(provider: ProviderId): HttpConnection {
  const { baseURL, model, contextWindow } = PROVIDERS[provider];
  return { kind: "http", provider, baseURL, model, contextWindow };
}

/** The fields that the person has settled. The server's list fills in the others. */
interface Settled {
  readonly model?: boolean;
  readonly contextWindow?: boolean;
}

function filledIn(draft: HttpConnection, settled: Settled, models: readonly ModelInfo[]): HttpConnection {
  // Ollama and LM Studio list their embedding models with no mark.
  const model = draft.model || (!settled.model && models.find(({ id }) => !/embed/i.test(id))?.id) || "";
  const listed = models.find(({ id }) => id === model.trim());
  return { ...draft, model, contextWindow: (!settled.contextWindow && listed?.contextWindow) || draft.contextWindow };
}

function adviceFor({ provider, baseURL, apiKey }: HttpConnection): string {
  if (!baseURL) return "Enter the server's address to see its list.";
  if (!apiKey && PROVIDERS[provider].hosted) return "Enter the key to see the server's list.";
  return "Load the list once the address is complete.";
}

export function HttpForm({ hosted, current, onChoose }: ChooserProps & { hosted: boolean }): ReactNode {
  const providers = Object.entries(PROVIDERS).filter(([, provider]) => provider.hosted === hosted);
  const isCurrent = current?.kind === "http" && PROVIDERS[current.provider].hosted === hosted;
  const [draft, setDraft] = useState(isCurrent ? current : defaultsFor(hosted ? "responses" : "ollama"));
  const [check, setCheck] = useState<"running" | "passed" | Error>();
  const [settled, setSettled] = useState<Settled>({ contextWindow: isCurrent && !hosted });
  const baseURL = draft.baseURL.trim();
  const list = useModelList({ ...draft, baseURL });
  const shown = filledIn(draft, settled, Array.isArray(list.models) ? list.models : []);
  const connection = { ...shown, model: shown.model.trim(), baseURL, hasKey: !!draft.apiKey };

  const change = (next: HttpConnection): void => {
    setDraft(next);
    setCheck(undefined);
  };
  const changeProvider = (provider: ProviderId): void => {
    change(defaultsFor(provider));
    setSettled({});
  };
  const changeModel = (model: string): void => {
    setSettled({ ...settled, model: true });
    if (model === draft.model) return;
    // A hosted model's window has no field, and must not pass to another model.
    change({ ...draft, model, contextWindow: hosted ? undefined : draft.contextWindow });
  };
  const changeWindow = (contextWindow: number | undefined): void => {
    setSettled({ ...settled, contextWindow: true });
    change({ ...draft, contextWindow });
  };
  const field = (name: "baseURL" | "apiKey"): ComponentProps<"input"> => ({
    value: draft[name] ?? "",
    onChange: (event) => change({ ...draft, [name]: event.target.value }),
    autoComplete: "off",
    spellCheck: false,
  });
  const connect = (event: FormEvent): void => {
    event.preventDefault();
    try {
      httpEngine(connection); // Throws on a bad URL, which is better said here than in the chat.
      onChoose(connection);
    } catch (error) {
      setCheck(error as Error);
    }
  };
  const runCheck = async (form: HTMLFormElement | null): Promise<void> => {
    if (!form?.reportValidity()) return;
    setCheck("running");
    setCheck(
      await checkConnection(connection).then(
        () => "passed" as const,
        (error: Error) => error,
      ),
    );
  };

  return (
    <form className="fields" onSubmit={connect}>
      <div className="pair">
        <label>
          Provider
          <select value={draft.provider} onChange={(event) => changeProvider(event.target.value as ProviderId)}>
            {providers.map(([id, { name }]) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <label>
          Base URL
          <input required {...field("baseURL")} />
        </label>
      </div>
      <label>
        API key
        <input type="password" required={hosted} placeholder={hosted ? undefined : "Optional"} {...field("apiKey")} />
      </label>
      <label className="check">
        <input
          type="checkbox"
          checked={!!draft.remember}
          onChange={() => setDraft({ ...draft, remember: !draft.remember })}
        />
        Remember the key in this browser, unencrypted
      </label>
      <ModelField value={shown.model} list={list} advice={adviceFor(connection)} onChange={changeModel} />
      {!hosted && (
        <label>
          Context window, in tokens
          <input
            type="number"
            min={512}
            placeholder="Automatic"
            value={shown.contextWindow ?? ""}
            onChange={(event) => changeWindow(event.target.valueAsNumber || undefined)}
          />
        </label>
      )}
      {PROVIDERS[draft.provider].webSearch && (
        <label className="check">
          <input
            type="checkbox"
            checked={!!draft.webSearch}
            onChange={() => change({ ...draft, webSearch: !draft.webSearch })}
          />
          Allow web search, which may cost extra
        </label>
      )}
      {check instanceof Error && (
        <p role="alert" className="problem">
          {check.message}
        </p>
      )}
      <div className="actions">
        <span role="status" className="hint">
          {check === "running" ? "Checking…" : check === "passed" && "The model answered."}
        </span>
        <button type="button" onClick={(event) => runCheck(event.currentTarget.form)}>
          Check connection
        </button>
        <button type="submit" className="primary">
          Connect
        </button>
      </div>
    </form>
  );
}
