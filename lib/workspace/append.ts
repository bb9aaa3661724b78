import type { Workspace } from "./workspace.js";

/** Adds to the end of a file, or creates it. */
export async function appendTo(workspace: Workspace, path: string, data: Uint8Array): Promise<void> {
  if (!(await workspace.stat(path))) return workspace.write(path, data);
  if (!data.length) return;
  const old = await workspace.read(path);
  const whole = new Uint8Array(old.length + data.length);
  whole.set(old);
  whole.set(data, old.length);
  await workspace.write(path, whole);
}
