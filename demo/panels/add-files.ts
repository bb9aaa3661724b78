import type { Workspace } from "tabagent/workspace";
import { observable } from "../observable.js";

/** Rises with each file that the person adds, here or in the chat. */
export const additions = observable(0);

export const join = (folder: string, name: string): string => (folder ? `${folder}/${name}` : name);

/** Gives the new path. A name that is taken gets a number, so that nothing is overwritten. */
export async function addFile(workspace: Workspace, folder: string, file: File): Promise<string> {
  let path = join(folder, file.name);
  for (let copy = 2; await workspace.stat(path); copy++) {
    path = join(folder, file.name.replace(/(?<=.)(\.[^.]*)?$/, ` (${copy})$1`));
  }
  await workspace.write(path, new Uint8Array(await file.arrayBuffer()));
  additions.set(additions.get() + 1);
  return path;
}

/** Adds what was dropped, folders included. */
export async function addDropped(workspace: Workspace, folder: string, { items }: DataTransfer): Promise<void> {
  // All taken now, since the list is emptied once the event is over.
  const dropped = [...items].map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  for (const { entry, file } of dropped) {
    if (entry?.isDirectory) await addFolder(workspace, folder, entry as FileSystemDirectoryEntry);
    else if (file) await addFile(workspace, folder, file);
  }
}

async function addFolder(workspace: Workspace, parent: string, source: FileSystemDirectoryEntry): Promise<void> {
  const folder = join(parent, source.name);
  await workspace.mkdir(folder);
  const reader = source.createReader();
  const nextBatch = (): Promise<FileSystemEntry[]> =>
    new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let batch = await nextBatch(); batch.length; batch = await nextBatch()) {
    for (const entry of batch) {
      if (entry.isDirectory) await addFolder(workspace, folder, entry as FileSystemDirectoryEntry);
      else
        await addFile(
          workspace,
          folder,
          await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject)),
        );
    }
  }
}
