import { assertUnique, toToolbox } from "../../core/scope/toolbox.js";
import type { Tool } from "../../core/tool.js";
import { AgentError, messageOf } from "../../core/values/errors.js";
import { readBody } from "../../runtime/body.js";
import { timeout } from "../../runtime/time.js";
import {
  type FileProblem,
  type FolderOptions,
  MAX_FILE_BYTES,
  type Source,
  sourcesIn,
  takeEach,
  tooLarge,
} from "../markdown/files.js";
import { listField, textField } from "../markdown/front-matter.js";

export interface Skill<App = unknown> {
  readonly name: string;
  /** When to use it. The model sees only this and the name, until the skill is loaded. */
  readonly description: string;
  readonly body: string;
  /** Words or phrases that load the skill when a user message has one. Case does not matter. */
  readonly triggers?: readonly string[];
  /** Offered to the model once the skill is loaded. */
  readonly tools?: readonly Tool<App>[];
  /** The path or URL that it was read from. */
  readonly file?: string;
}

export interface SkillsOptions<App = unknown> extends FolderOptions {
  /** Skills written in code. */
  readonly skills?: readonly Skill<App>[];
  /** Each is one Markdown file. A relative URL starts from the page. */
  readonly urls?: readonly (string | URL)[];
  /** The tools that a file may bring, by naming them under `tools` in its front matter. */
  readonly tools?: readonly Tool<App>[];
}

export interface Catalog<App> {
  readonly byName: ReadonlyMap<string, Skill<App>>;
  readonly problems: readonly FileProblem[];
}

const FETCH_TIMEOUT_MS = 30_000;

/** A fault in code rejects. A fault in a file is only reported. */
export async function readSkills<App>(options: SkillsOptions<App>): Promise<Catalog<App>> {
  const { skills = [], urls = [], tools = [] } = options;
  for (const { name, description, body, triggers = [] } of skills) {
    if (!Array.isArray(triggers)) throw new AgentError("invalid_config", `Skill "${name}" needs an array as triggers.`);
    if ([name, description, body].every((text) => typeof text === "string") && name) continue;
    throw new AgentError("invalid_config", `Skill "${name}" needs a name, a description and a body.`);
  }
  assertUnique("skills", skills);
  toToolbox([...new Set([...tools, ...skills.flatMap((skill) => skill.tools ?? [])])] as Tool[]);

  const byName = new Map(skills.map((skill) => [skill.name, skill]));
  const sources = [...(await sourcesIn(options, "skills", "SKILL.md")), ...urls.map(fromUrl)];
  const problems = await takeEach(sources, options, (markdown, { file, name: fileName }) => {
    const name = textField(markdown, "name") ?? fileName;
    const description = textField(markdown, "description");
    if (!name || !description)
      throw new Error('It needs a "name" and a "description" between two --- lines at its top.');
    const other = byName.get(name);
    if (other) throw new Error(`The name "${name}" is taken by ${other.file ?? "a skill in code"}.`);
    const brought = listField(markdown, "tools").map((wanted) => {
      const found = tools.find((tool) => tool.name === wanted);
      if (!found) throw new Error(`It brings the tool "${wanted}", which is not in the tools option of skills().`);
      return found;
    });
    const triggers = listField(markdown, "triggers");
    byName.set(name, { name, description, body: markdown.body, triggers, tools: brought, file });
  });
  return { byName, problems };
}

function fromUrl(url: string | URL): Source {
  // Without its query, which may hold a key, since the model and the logs see it.
  const [file = ""] = String(url).split(/[?#]/);
  return {
    file,
    name:
      file
        .replace(/(\/SKILL)?\.md$/i, "")
        .split("/")
        .at(-1) ?? "",
    async read() {
      const controller = new AbortController();
      const timer = timeout(FETCH_TIMEOUT_MS, () => controller.abort(new Error("The server took too long.")));
      return download(url, controller.signal).finally(timer.clear);
    },
  };
}

async function download(url: string | URL, signal: AbortSignal): Promise<Uint8Array> {
  const response = await fetch(url, { signal }).catch((cause: unknown) => {
    throw new Error(`The request failed (${messageOf(cause)}). Check the URL, and that CORS allows it.`, { cause });
  });
  if (!response.ok) {
    response.body?.cancel().catch(() => {});
    throw new Error(`The server answered with HTTP ${response.status}.`);
  }
  const { bytes, truncated } = await readBody(response, MAX_FILE_BYTES);
  if (truncated) throw tooLarge();
  return bytes;
}
