// This folder has prompt templates: texts with arguments, which a person calls up as commands. They come from the app,
// from files, or built in.
import { assertUnique } from "../../core/scope/toolbox.js";
import { AgentError } from "../../core/values/errors.js";
import type { Extension } from "../extensions/extension.js";
import { type FileProblem, type FolderOptions, sourcesIn, takeEach } from "../markdown/files.js";
import { textField } from "../markdown/front-matter.js";
import { BUILT_IN, type Template } from "./built-in.js";
import { compile, renderTemplate, type TemplateValues } from "./render.js";

export interface TemplatesOptions extends FolderOptions {
  /** Templates written in code. One with a built-in's name takes its place, as does a file. */
  readonly templates?: readonly Template[];
}

export interface TemplatesPlugin extends Extension {
  readonly templates: readonly Template[];
  /** The files that could not be used. */
  readonly problems: readonly FileProblem[];
  /** The prompt, ready to send. */
  render(name: string, values?: TemplateValues): string;
}

/** The built-in prompt templates and the user's own, each also a slash command. */
export async function templates(options: TemplatesOptions = {}): Promise<TemplatesPlugin> {
  const { templates: inCode = [] } = options;
  assertUnique("templates", inCode);
  for (const { body } of inCode) compile(body);
  const own = new Map(inCode.map((template) => [template.name, template]));
  const problems = await takeEach(await sourcesIn(options, "templates"), options, (markdown, source) => {
    const name = (textField(markdown, "name") ?? source.name).replace(/[\s/]+/g, "-");
    if (own.has(name)) throw new Error(`The name "${name}" is taken by another template.`);
    const { body } = markdown;
    if (!body) throw new Error("It is empty.");
    compile(body);
    own.set(name, { name, description: textField(markdown, "description") ?? `Send ${source.file}`, body });
  });
  const all = [...BUILT_IN.filter(({ name }) => !own.has(name)), ...own.values()];

  return {
    name: "templates",
    templates: all,
    problems,
    render(name, values) {
      const template = all.find((other) => other.name === name);
      if (template) return renderTemplate(template.body, values);
      throw new AgentError(
        "not_found",
        `No template is named "${name}". There are: ${all.map((one) => one.name).join(", ")}.`,
      );
    },
    commands: all.map(({ name, description, body }) => ({
      name,
      description,
      run: (args) => ({ send: fill(body, args) }),
    })),
  };
}

/** `args` may start with `name=value` or `name="two words"`. The rest fills the first variable that is still needed. */
function fill(body: string, args: string): string {
  const variables = compile(body).filter((step) => step.type !== "text");
  const names = new Set(variables.map(({ name }) => name));
  const values = new Map<string, string>();
  let end = 0;
  for (const [pair, name = "", quoted, bare = ""] of args.matchAll(/([^\s=]+)=(?:"([^"]*)"|(\S*))\s*/gy)) {
    if (!names.has(name)) break;
    values.set(name, quoted ?? bare);
    end += pair.length;
  }
  const rest = args.slice(end);
  const unset = variables.filter((step) => step.type === "value").filter(({ name }) => !values.has(name));
  const target = unset.find(({ depth }) => !depth) ?? unset[0];
  if (rest && target) values.set(target.name, rest);
  const prompt = renderTemplate(body, Object.fromEntries(values));
  // Words that found no place in the prompt follow it.
  return !rest || (target && prompt.includes(rest)) ? prompt : `${prompt}\n\n${rest}`;
}
