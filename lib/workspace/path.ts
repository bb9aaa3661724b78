import { AgentError } from "../core/values/errors.js";
import type { FileEntry } from "./workspace.js";

/** The names from the root down to `path`. A backslash counts as a slash, so no backend can read it another way. */
export function splitPath(path: string): string[] {
  if (typeof path !== "string" || path.includes("\0")) {
    throw new AgentError("invalid_input", "A path must be a string with no NUL character.");
  }
  const names: string[] = [];
  for (const name of path.split(/[/\\]/)) {
    if (name === "..") {
      if (names.pop() === undefined) throw outside(path);
    } else if (name && name !== ".") names.push(name);
  }
  return names;
}

/** The one spelling of a path: `a/b.txt`, and `""` for the root. */
export const normalizePath = (path: string): string => splitPath(path).join("/");

export const joinPath = (folder: string, name: string): string => (folder ? `${folder}/${name}` : name);

export const byName = (a: FileEntry, b: FileEntry): number => (a.name < b.name ? -1 : 1);

export const outside = (path: string): AgentError =>
  new AgentError("invalid_input", `"${path}" is outside the workspace. Use a path from its root.`);

export const notFound = (path: string): AgentError =>
  new AgentError("not_found", `"${path}" was not found in the workspace. Check the path.`);

export const notAFile = (path: string): AgentError =>
  new AgentError("invalid_input", `"${path || "."}" is a directory, not a file.`);

export const notAFolder = (path: string): AgentError =>
  new AgentError("invalid_input", `"${path}" needs a directory where there is a file.`);

export const rootStays = (): AgentError =>
  new AgentError("invalid_input", "The workspace's root cannot be removed. Remove what it holds instead.");
