import { type ReactNode, useId } from "react";
import type { ModelInfo } from "tabagent/models";
import { IconButton } from "../ui/buttons.js";
import type { ModelList } from "./use-model-list.js";

interface ModelFieldProps {
  value: string;
  list: ModelList;
  /** What to do so that the list loads, while it has not. */
  advice: string;
  onChange(model: string): void;
}

/** A name can always be typed: a server may have no list, or serve more than it lists. */
export function ModelField({ value, list: { models, refresh }, advice, onChange }: ModelFieldProps): ReactNode {
  const id = useId();
  const listed: readonly ModelInfo[] = Array.isArray(models) ? models : [];
  const isListed = listed.some((model) => model.id === value);
  const status =
    models instanceof Error
      ? `The list did not load, so type the model's name. ${models.message}`
      : (models ? models !== "loading" && !listed.length && "The server lists no models." : advice) || "";

  return (
    <div className="model-field">
      <div className="pair">
        <label>
          Model
          <input
            required
            placeholder="Such as qwen3"
            autoComplete="off"
            spellCheck={false}
            value={value}
            // Settles the name, so that a list that comes late does not write into what is being typed.
            onFocus={() => onChange(value)}
            onChange={(event) => onChange(event.target.value)}
          />
        </label>
        <div className="listed">
          <label htmlFor={id}>On the server</label>
          <div className="inline">
            <select
              id={id}
              disabled={!listed.length}
              aria-describedby={`${id}status`}
              value={isListed ? value : ""}
              onChange={(event) => onChange(event.target.value)}
            >
              {!isListed && (
                <option value="" disabled>
                  {models === "loading" ? "Loading…" : listed.length ? `Choose from ${listed.length}` : "No list"}
                </option>
              )}
              {listed
                .map((model) => ({ id: model.id, label: model.name ? `${model.name} (${model.id})` : model.id }))
                .sort((a, b) => a.label.localeCompare(b.label, "en", { numeric: true }))
                .map((model) => (
                  <option key={model.id} value={model.id}>
                    {model.label}
                  </option>
                ))}
            </select>
            <IconButton icon="again" label="Load the list" onClick={refresh} />
          </div>
        </div>
      </div>
      <p id={`${id}status`} role="status" className="hint">
        {status}
      </p>
    </div>
  );
}
