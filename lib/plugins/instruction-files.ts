import type { Plugin, RunContext } from "../core/plugin.js";
import { AgentError, messageOf } from "../core/values/errors.js";
import { joinPath, normalizePath, splitPath } from "../workspace/path.js";
import type { Workspace } from "../workspace/workspace.js";
import { readFile, toMarkdown } from "./markdown/files.js";
import { textField } from "./markdown/front-matter.js";

type Files = Pick<Workspace, "read" | "stat">;

export interface InstructionFilesOptions<App = unknown> {
  readonly workspace: Files;
  /** The working folder. It is searched first, then its parents up to the workspace's root. Default: the root. */
  readonly cwd?: string;
  /** Searched last: another workspace, or a folder in this one. Default: none. */
  readonly global?: Files | string;
  /** Follows the files. A function is asked at every step. */
  readonly text?: string | ((context: RunContext<App>) => string | Promise<string>);
}

interface Place {
  readonly files: Files;
  readonly folder: string;
  readonly isGlobal?: boolean;
}

interface Found {
  readonly text: string;
  readonly replace: boolean;
}

/** Adds `SYSTEM.md` and `AGENTS.md` files to the instructions. Each run reads them once. */
export function instructionFiles<App = unknown>(options: InstructionFilesOptions<App>): Plugin<App> {
  if (typeof options?.workspace?.read !== "function") {
    throw new AgentError("invalid_config", "Instruction files need a workspace. If it is a promise, await it first.");
  }
  const places = placesOf(options);
  const byRun = new WeakMap<AbortSignal, Promise<[Found, Found]>>();
  return {
    name: "instruction-files",
    async instructions(context) {
      const reading =
        byRun.get(context.signal) ?? Promise.all([gather(places, "SYSTEM.md"), gather(places, "AGENTS.md")]);
      byRun.set(context.signal, reading);
      const [system, agents] = await reading;
      const extra = typeof options.text === "function" ? await options.text(context) : options.text;
      return { text: [system.text, agents.text, extra].filter(Boolean).join("\n\n"), replace: system.replace };
    },
  };
}

/** The nearest first. */
function placesOf<App>({ workspace, cwd = "", global }: InstructionFilesOptions<App>): Place[] {
  const names = splitPath(cwd);
  const folders = [...names.map((_, up) => names.slice(0, names.length - up).join("/")), ""];
  const places: Place[] = folders.map((folder) => ({ files: workspace, folder }));
  const far =
    typeof global === "string"
      ? { files: workspace, folder: normalizePath(global) }
      : global && { files: global, folder: "" };
  const isNew = far && !(far.files === workspace && folders.includes(far.folder));
  return isNew ? [...places, { ...far, isGlobal: true }] : places;
}

/** The files of one name, with the nearest last so that it has the last word. A `replace` ends the search. */
async function gather(places: readonly Place[], name: string): Promise<Found> {
  const sections: { label: string; body: string }[] = [];
  let replace = false;
  for (const { files, folder, isGlobal } of places) {
    const path = joinPath(folder, name);
    const label = isGlobal ? `the global ${name}` : path;
    const file = await read(files, path).catch((cause: unknown) => {
      // Going on without the person's rules would be worse than stopping.
      const code = cause instanceof AgentError ? cause.code : "invalid_input";
      throw new AgentError(code, `Cannot use ${label}. ${messageOf(cause)}`, { cause });
    });
    if (file?.text) sections.unshift({ label, body: file.text });
    replace = !!file?.replace;
    if (replace) break;
  }
  if (name === "SYSTEM.md" && sections.length === 1) return { text: sections[0]?.body ?? "", replace };
  const texts = sections.map(({ label, body }, index) => {
    const rank = index ? " (where they conflict, these overrule those above)" : "";
    return `Instructions from ${label}${rank}:\n${body}`;
  });
  return { text: texts.join("\n\n"), replace };
}

async function read(files: Files, path: string): Promise<Found | undefined> {
  const bytes = await readFile(files, path);
  if (!bytes) return undefined;
  const markdown = await toMarkdown(bytes);
  const mode = textField(markdown, "mode")?.toLowerCase() ?? "append";
  if (mode !== "append" && mode !== "replace") throw new Error(`Its mode is "${mode}". Use append or replace.`);
  return { text: markdown.body, replace: mode === "replace" };
}
