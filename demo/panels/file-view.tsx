import { type ReactNode, useState } from "react";
import { decodeText, type Workspace } from "tabagent/workspace";
import { IconButton } from "../ui/buttons.js";
import { Code } from "../ui/code.js";
import { download } from "../ui/download.js";
import { formatBytes } from "../ui/format.js";
import { attempt } from "../ui/notice.js";
import { useLoaded } from "../use-loaded.js";

const LARGEST_SHOWN = 10_000_000;

interface Preview {
  readonly size?: number;
  readonly text?: string;
  readonly imageURL?: string;
  readonly note?: string;
}

async function previewOf(workspace: Workspace, path: string): Promise<Preview> {
  const size = (await workspace.stat(path))?.size;
  if (size && size > LARGEST_SHOWN) return { size, note: "Too large to show." };
  const bytes = await workspace.read(path);
  if (/\.(png|jpe?g|gif|webp)$/i.test(path))
    return { size, imageURL: URL.createObjectURL(new Blob([bytes as BlobPart])) };
  const text = decodeText(bytes);
  return text === undefined ? { size, note: "A binary file." } : { size, text };
}

const release = ({ imageURL }: Preview): unknown => imageURL && URL.revokeObjectURL(imageURL);

interface FileViewProps {
  workspace: Workspace;
  path: string;
  version: unknown;
  onDelete(): void;
}

export function FileView({ workspace, path, version, onDelete }: FileViewProps): ReactNode {
  const [confirming, setConfirming] = useState(false);
  const preview = useLoaded(() => previewOf(workspace, path), [workspace, path, version], release);
  const { size, text, imageURL, note }: Preview =
    preview instanceof Error ? { note: preview.message } : (preview ?? {});

  const name = path.slice(path.lastIndexOf("/") + 1);
  return (
    <div className="file-view">
      <div className="inline">
        <h3>{name}</h3>
        <span className="hint">{size !== undefined && formatBytes(size)}</span>
        <IconButton
          icon="download"
          label="Download"
          onClick={() => attempt(async () => download(name, await workspace.read(path)))}
        />
        <button
          type="button"
          className={confirming ? "danger" : undefined}
          onClick={confirming ? onDelete : () => setConfirming(true)}
        >
          {confirming ? "Delete for good" : "Delete"}
        </button>
      </div>
      {text !== undefined && <Code>{text}</Code>}
      {imageURL && <img src={imageURL} alt={name} />}
      {note && <p className="hint">{note}</p>}
    </div>
  );
}
