import { type ComponentProps, type FormEvent, type ReactNode, useState } from "react";
import { checkConnection, type HttpConnection, httpEngine, PROVIDERS, type ProviderId } from "../agent/connection.js";
import type { ChooserProps } from "./chooser.js";

/** A key is never carried over to another provider. */
function defaultsFor(provider: ProviderId): HttpConnection {
  const { baseURL, model, hosted } = PROVIDERS[provider];
  return { kind: "http", provider, baseURL, model, contextWindow: hosted ? undefined : 8192 };
}

export function HttpForm({ hosted, current, onChoose }: ChooserProps & { hosted: boolean }): ReactNode {
  const providers = Object.entries(PROVIDERS).filter(([, provider]) => provider.hosted === hosted);
  const isCurrent = current?.kind === "http" && PROVIDERS[current.provider].hosted === hosted;
  const [draft, setDraft] = useState(isCurrent ? current : defaultsFor(hosted ? "responses" : "ollama"));
  const [check, setCheck] = useState<"running" | "passed" | Error>();
  const connection = { ...draft, model: draft.model.trim(), baseURL: draft.baseURL.trim(), hasKey: !!draft.apiKey };

  const change = (next: HttpConnection): void => {
    setDraft(next);
    setCheck(undefined);
  };
  const field = (name: "baseURL" | "model" | "apiKey"): ComponentProps<"input"> => ({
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
          <select value={draft.provider} onChange={(event) => change(defaultsFor(event.target.value as ProviderId))}>
            {providers.map(([id, { name }]) => (
              <option key={id} value={id}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <label>
          Model
          <input required placeholder="Such as qwen3" {...field("model")} />
        </label>
      </div>
      <div className="pair">
        <label>
          Base URL
          <input required {...field("baseURL")} />
        </label>
        {!hosted && (
          <label>
            Context window, in tokens
            <input
              type="number"
              min={512}
              value={draft.contextWindow ?? ""}
              onChange={(event) => change({ ...draft, contextWindow: event.target.valueAsNumber || undefined })}
            />
          </label>
        )}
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
