// Where just-bash differs from a real shell in a way that would cost someone a file.
import type { CommandContext } from "just-bash/browser";
import { withTextRead } from "./read-builtin.js";

/** Runs before a command. Gives the arguments to run it with, or throws the reason that it must not run. */
type Precaution = (args: string[], context: CommandContext) => string[] | Promise<string[]>;

const isOperand = (arg: string): boolean => !arg.startsWith("-");

/** An empty name, as from a variable that is not set, would be taken for the current folder. */
function refuseEmpty(names: readonly string[]): void {
  if (names.includes("")) throw new Error("'': No such file or directory");
}

function refuseDots(names: readonly string[], verb: string): void {
  const name = names.find((each) => /(?:^|\/)\.\.?\/*$/.test(each));
  if (name) throw new Error(`refusing to ${verb} '.' or '..': '${name}'`);
}

/** `mv a.txt old/` with no such folder would make a file `old`, which the next such command would replace. */
async function checkTransfer(args: string[], { fs, cwd }: CommandContext): Promise<string[]> {
  const names = args.filter(isOperand);
  refuseEmpty(names);
  const [source, target] = names;
  if (source && target?.endsWith("/") && names.length === 2) {
    const stat = (name: string) => fs.stat(fs.resolvePath(cwd, name)).catch(() => undefined);
    if ((await stat(source))?.isFile && !(await stat(target))?.isDirectory)
      throw new Error(`'${target}': Not a directory`);
  }
  return args;
}

/** `sed -i.bak` would change its files and keep no copy. */
async function backUp(args: string[], { fs, cwd }: CommandContext): Promise<string[]> {
  const suffix = args.findLast((arg) => arg.startsWith("-i"))?.slice(2);
  if (!suffix) return args;
  const givesScript = (arg = ""): boolean => /^-[nEr]*[ef]$/.test(arg);
  const operands = args.filter((arg, index) => isOperand(arg) && !givesScript(args[index - 1]));
  for (const name of args.some(givesScript) ? operands : operands.slice(1)) {
    const path = fs.resolvePath(cwd, name);
    if (await fs.exists(path)) await fs.cp(path, path + suffix);
  }
  return args;
}

/** A new shell has none of the repairs of this one. */
const repairRead = (args: string[]): string[] =>
  args.map((arg, at) => (args[at - 1] === "-c" ? withTextRead(arg) : arg));

export const PRECAUTIONS: ReadonlyMap<string, Precaution> = new Map(
  Object.entries<Precaution>({
    bash: repairRead,
    sh: repairRead,
    cp: checkTransfer,
    find(args) {
      const end = args.findIndex((arg) => !isOperand(arg));
      refuseEmpty(end < 0 ? args : args.slice(0, end));
      return args;
    },
    // `ln -f` would remove the file in its way, and only then fail.
    ln() {
      throw new Error("the workspace has no links. Use cp.");
    },
    mv(args, context) {
      refuseDots(args.filter(isOperand).slice(0, -1), "move");
      return checkTransfer(args, context);
    },
    rm(args) {
      refuseDots(args, "remove");
      return args.filter(Boolean);
    },
    rmdir: (args) => args.filter(Boolean),
    sed: backUp,
  }),
);
