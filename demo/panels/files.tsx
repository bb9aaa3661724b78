import { type DragEvent, memo, type ReactNode, useEffect, useState } from "react";
import { type Files, setFolder } from "../agent/files.js";
import { PickButton } from "../ui/buttons.js";
import { Icon } from "../ui/icon.js";
import { attempt } from "../ui/notice.js";
import { useLoaded } from "../use-loaded.js";
import { addDropped, addFile, additions, join } from "./add-files.js";
import { FileView } from "./file-view.js";

interface FilesProps {
  files: Files;
  /** Changes whenever the agent may have changed a file. */
  version: unknown;
}

export const FilesPanel = memo(({ files: { workspace, place, folder: picked }, version }: FilesProps): ReactNode => {
  const [folder, setPath] = useState("");
  const [file, setFile] = useState<string>();
  const [edits, setEdits] = useState(0);
  const show = (path: string): void => {
    setPath(path);
    setFile(undefined);
  };
  useEffect(() => show(""), [workspace]);
  const listing = useLoaded(() => workspace.list(folder), [workspace, folder, version, edits, additions.use()]) ?? [];

  const change = (work: () => Promise<unknown>): Promise<void> =>
    attempt(work).then(() => setEdits((count) => count + 1));
  const drop = (event: DragEvent): void => {
    event.preventDefault();
    setFile(undefined);
    change(() => addDropped(workspace, folder, event.dataTransfer));
  };
  const add = (added: File[]): Promise<void> =>
    change(async () => {
      for (const one of added) await addFile(workspace, folder, one);
    });
  const reconnect = async (): Promise<void> => {
    if ((await picked?.requestPermission({ mode: "readwrite" })) === "granted") await setFolder(picked);
  };
  const names = folder ? folder.split("/") : [];

  return (
    <section className="files" aria-label="Workspace" onDragOver={(event) => event.preventDefault()} onDrop={drop}>
      <div className="inline">
        <span className="hint">{place}</span>
        {picked ? (
          <button type="button" onClick={() => attempt(() => setFolder(undefined))}>
            Close folder
          </button>
        ) : (
          globalThis.showDirectoryPicker && (
            <button
              type="button"
              onClick={() => attempt(async () => setFolder(await showDirectoryPicker?.({ mode: "readwrite" })))}
            >
              Open folder
            </button>
          )
        )}
        <PickButton icon="upload" label="Add files" onPick={add} />
      </div>
      <div className="crumbs">
        {["All files", ...names].map((name, depth) => {
          const path = names.slice(0, depth).join("/");
          return (
            <button key={path} type="button" onClick={() => show(path)}>
              {name}
            </button>
          );
        })}
      </div>
      {listing instanceof Error ? (
        <>
          <p role="alert" className="problem">
            {listing.message}
          </p>
          {picked && (
            <button type="button" onClick={() => attempt(reconnect)}>
              Allow access again
            </button>
          )}
        </>
      ) : file ? (
        <FileView
          workspace={workspace}
          path={file}
          version={version}
          onDelete={() => change(() => workspace.remove(file)).then(() => setFile(undefined))}
        />
      ) : (
        <>
          <ul>
            {listing
              .toSorted((a, b) => a.type.localeCompare(b.type))
              .map(({ name, type }) => (
                <li key={name} className="row">
                  <button type="button" onClick={() => (type === "file" ? setFile : show)(join(folder, name))}>
                    <Icon name={type === "file" ? "file" : "folder"} />
                    <span>{name}</span>
                  </button>
                </li>
              ))}
          </ul>
          <p className="drop hint">Drop files or folders here</p>
        </>
      )}
    </section>
  );
});
