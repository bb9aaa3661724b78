// This folder gives the agent skills: instructions in Markdown files, of which the model sees only a name and a
// description until it needs one.
import { assertUnique } from "../../core/scope/toolbox.js";
import type { Session } from "../../core/session.js";
import { type Tool, tool } from "../../core/tool.js";
import { serial } from "../../runtime/tasks.js";
import type { Extension } from "../extensions/extension.js";
import type { FileProblem } from "../markdown/files.js";
import { readSkills, type Skill, type SkillsOptions } from "./skill.js";
import { saidIn } from "./triggers.js";

export interface SkillsPlugin<App = unknown> extends Extension<App> {
  readonly skills: readonly Skill<App>[];
  /** The files that could not be used. */
  readonly problems: readonly FileProblem[];
  /** Reads the files and URLs again. */
  refresh(): Promise<void>;
}

/** The names that a session has loaded, by the tool and by a trigger. Only the latter's bodies go in the prompt. */
const LOADED = "skills/loaded";
const TRIGGERED = "skills/triggered";

const namesIn = (session: Session, key: string): readonly string[] => session.getState<string[]>(key) ?? [];

const remember = (session: Session, key: string, names: readonly string[]): Promise<void> =>
  session.setState<string[]>(key, (known = []) => [...new Set([...known, ...names])]);

/** Lists skills in the prompt by name and description, and gives the body of one when it is needed. */
export async function skills<App = unknown>(options: SkillsOptions<App> = {}): Promise<SkillsPlugin<App>> {
  let catalog = await readSkills(options);
  const inTurn = serial();
  const all = (): Skill<App>[] => [...catalog.byName.values()];
  const named = (session: Session, ...keys: string[]): Skill<App>[] =>
    keys.flatMap((key) => namesIn(session, key)).flatMap((name) => catalog.byName.get(name) ?? []);
  const toolsOf = (some: readonly Skill<App>[]): Tool<App>[] => [...new Set(some.flatMap(({ tools = [] }) => tools))];
  const list = (): string =>
    all()
      .map(({ name, description }) => `- ${name}: ${description}`)
      .join("\n");

  const load = tool({
    name: "load_skill",
    label: "Load skill",
    description: "Gives the instructions of a listed skill, and turns on its tools.",
    input: { type: "object", properties: { name: { type: "string" } }, required: ["name"] },
    idempotent: true,
    async run({ name }, { session }) {
      const skill = catalog.byName.get(name);
      const known = [...catalog.byName.keys()].join(", ");
      if (!skill) return { content: `Unknown skill "${name}". The skills are: ${known}.`, error: "invalid" };
      await remember(session, LOADED, [name]);
      return present(skill);
    },
  });

  return {
    name: "skills",
    get skills() {
      return all();
    },
    get problems() {
      return catalog.problems;
    },
    refresh: () =>
      inTurn(async () => {
        catalog = await readSkills(options);
      }),
    tools: ({ session }) => (catalog.byName.size ? [load, ...toolsOf(named(session, LOADED, TRIGGERED))] : []),
    async instructions({ session }) {
      if (!catalog.byName.size) return "";
      const said = saidIn(session.messages);
      const triggered = namesIn(session, TRIGGERED);
      const fresh = all().filter(({ name, triggers }) => triggers?.some(said) && !triggered.includes(name));
      if (fresh.length)
        await remember(
          session,
          TRIGGERED,
          fresh.map(({ name }) => name),
        );
      const bodies = named(session, TRIGGERED).map(present);
      return [`# Skills\nBefore a task that a skill fits, call load_skill with its name.\n${list()}`, ...bodies].join(
        "\n\n",
      );
    },
    // A clash with a tool that is still hidden fails now, and not on the day that its skill is loaded.
    wrapModel(call, next) {
      const shown = new Set(toolsOf(named(call.session, LOADED, TRIGGERED)));
      const hidden = toolsOf(all()).filter((one) => !shown.has(one));
      if (hidden.length) assertUnique("tools", [...call.tools, ...hidden]);
      return next(call);
    },
    commands: [
      {
        name: "skills",
        description: "List the skills",
        run: () => [list() || "There are no skills.", ...catalog.problems.map(({ message }) => message)].join("\n"),
      },
    ],
  };
}

/** The file tells the model where the body's relative paths start. */
function present<App>({ name, file, body }: Skill<App>): string {
  return `## Skill: ${name}${file ? ` (${file})` : ""}\n${body}`;
}
