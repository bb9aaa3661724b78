import { type FormEvent, type ReactNode, useEffect, useRef, useState } from "react";
import { type LocalStatus, presets } from "tabagent/local";
import { deviceEngine, loadProgress } from "../agent/device.js";
import { formatBytes } from "../ui/format.js";
import { useLoaded } from "../use-loaded.js";
import type { ChooserProps } from "./chooser.js";

const [DEFAULT] = presets;
const LEAST_BYTES = Math.min(...Object.values(DEFAULT.downloadBytes));

/** The exact size depends on the device, and the form states it. */
export const DEVICE_SUMMARY = `Private, with no key. ${DEFAULT.name}, a download of ${formatBytes(LEAST_BYTES)} or more.`;

const costOf = ({ cached, downloadBytes = 0 }: LocalStatus): string =>
  cached ? "already downloaded" : `a download of about ${formatBytes(downloadBytes)}`;

export function DeviceForm({ current, onChoose }: ChooserProps): ReactNode {
  const [wanted, setWanted] = useState(current?.kind === "device" ? current.model : undefined);
  const [removals, setRemovals] = useState(0);
  const [loading, setLoading] = useState(false);
  const [problem, setProblem] = useState("");
  const cancel = useRef<AbortController>(undefined);
  useEffect(() => () => cancel.current?.abort(), []);
  const { model, name } = presets.find((preset) => preset.model === wanted) ?? DEFAULT;
  // Asking downloads nothing.
  const status = useLoaded(async () => (await deviceEngine(model)).status(), [model, removals]);
  if (!status) return null;
  if (status instanceof Error)
    return (
      <p role="alert" className="fields problem">
        The model's runtime did not load. Check the connection, and reload. ({status.message})
      </p>
    );

  const start = async (event: FormEvent): Promise<void> => {
    event.preventDefault();
    cancel.current = new AbortController();
    const { signal } = cancel.current;
    setProblem("");
    setLoading(true);
    try {
      await (await deviceEngine(model)).load({ signal });
      onChoose({ kind: "device", model, name });
    } catch (error) {
      if (!signal.aborted) setProblem((error as Error).message);
    }
    setLoading(false);
    loadProgress.set(undefined);
  };
  const remove = async (): Promise<void> => {
    await (await deviceEngine(model)).clearCache();
    setRemovals(removals + 1);
  };

  return (
    <form className="fields" onSubmit={start}>
      <label>
        Model
        <select value={model} disabled={loading} onChange={(event) => setWanted(event.target.value)}>
          {presets.map((preset) => (
            <option key={preset.model} value={preset.model}>
              {preset.name} ({preset.license})
            </option>
          ))}
        </select>
      </label>
      <p className="hint">
        {name} is {costOf(status)} from Hugging Face, and stays in this browser.{" "}
        {status.device === "webgpu"
          ? "It runs on your GPU."
          : "There is no WebGPU here, so it runs slowly, on the CPU."}
      </p>
      {loading && <LoadBar />}
      {problem && (
        <p role="alert" className="problem">
          {problem}
        </p>
      )}
      <div className="actions">
        {loading && (
          <button type="button" onClick={() => cancel.current?.abort()}>
            Cancel
          </button>
        )}
        {status.cached && !loading && (
          <button type="button" onClick={remove}>
            Remove the download
          </button>
        )}
        <button type="submit" className="primary" disabled={loading}>
          {status.cached ? "Start" : "Download and start"}
        </button>
      </div>
    </form>
  );
}

function LoadBar(): ReactNode {
  const progress = loadProgress.use();
  const download = progress?.stage === "download" ? progress : undefined;
  return (
    <label className="hint">
      {download
        ? `Downloaded ${formatBytes(download.loaded)} of ${formatBytes(download.total)}`
        : "Starting the model…"}
      <progress value={download?.loaded} max={download?.total} />
    </label>
  );
}
