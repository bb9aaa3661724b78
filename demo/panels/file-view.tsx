import { type ReactNode, useState } from "react";
import type { Workspace } from "tabagent/workspace";
import { IconButton } from "../ui/buttons.js";
import { Code } from "../ui/code.js";
import { download } from "../ui/download.js";
import { formatBytes } from "../ui/format.js";
import { attempt } from "../ui/notice.js";
import { useLoaded } from "../use-loaded.js";
import { type Preview, previewOf, release, type Table } from "./preview.js";

interface FileViewProps {
  workspace: Workspace;
  path: string;
  version: unknown;
  onDelete(): void;
}

export function FileView({ workspace, path, version, onDelete }: FileViewProps): ReactNode {
  const [confirming, setConfirming] = useState(false);
  const preview = useLoaded(() => previewOf(workspace, path), [workspace, path, version], release);
  const { size, text, tables, imageURL, note }: Preview =
    preview instanceof Error ? { note: preview.message } : (preview ?? { note: "Reading…" });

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
      {note && <p className="hint">{note}</p>}
      {tables?.map((table, index) => (
        <TableView key={index} name={name} {...table} />
      ))}
      {text !== undefined && <Code>{text}</Code>}
      {imageURL && <img src={imageURL} alt={name} />}
    </div>
  );
}

function TableView({ name, title, rows, note }: Table & { name: string }): ReactNode {
  return (
    <>
      {title && <h4>{title}</h4>}
      {note && <p className="hint">{note}</p>}
      {rows.length > 0 && (
        <div className="table-preview" tabIndex={0}>
          <table aria-label={title ?? name}>
            <tbody>
              {rows.map((cells, row) => (
                <tr key={row}>
                  {cells.map((cell, column) => (
                    <td key={column}>{cell}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </>
  );
}
