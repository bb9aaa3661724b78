import { bundledThreads } from "#bundled-threads";
import { type Tool, tool } from "../../core/tool.js";
import { AgentError, messageOf } from "../../core/values/errors.js";
import { timeout } from "../../runtime/time.js";
import type { Parse } from "../documents/cache.js";
import { type Searched, searchedFiles } from "../documents/searched-files.js";
import { anchorGlob, globToRegExp } from "../glob.js";
import { type Guarded, inspect } from "../rules/guard.js";
import { workerPool } from "../worker-pool.js";
import { MAX_FILE_BYTES, READ_ONLY } from "./common.js";
import type { Item, Match, MatchReply, MatchRequest } from "./match.worker.js";
import { Omissions, walk } from "./walk.js";

const MAX_RESULTS = 100;
/** For one batch, which a sound pattern gets through in milliseconds. */
const MATCH_TIMEOUT_MS = 5000;

const borrowMatcher = workerPool<MatchRequest, MatchReply>(() => ({
  web: () => new Worker(new URL("./match.worker.js", import.meta.url), { type: "module" }),
  node: bundledThreads.match,
  file: "match.worker.js",
  base: import.meta.url,
}));

interface Search {
  readonly pattern: RegExp;
  readonly paths: AsyncIterable<string> | Iterable<string>;
  readonly batchSize: number;
  /** What to match for a path. */
  load(path: string): Searched | Promise<Searched>;
  describe(path: string, match: Match): string;
  readonly omissions: Omissions;
}

/** Resolves to a line for each match, and stops one past the limit. */
function search(
  { pattern, paths, batchSize, load, describe, omissions }: Search,
  signal: AbortSignal,
): Promise<string[]> {
  return borrowMatcher(signal, async (worker) => {
    const found: string[] = [];
    /** `before` counts the lines of a file's earlier parts. */
    const ask = async (items: readonly Item[], names: readonly string[], before = 0): Promise<MatchReply> => {
      const request = { pattern, items, limit: MAX_RESULTS + 1 - found.length };
      const reply = await withDeadline(worker.request(request), sizeOf(items));
      const pathOf = (item: number): string => names[item] as string;
      for (const each of reply.matches) found.push(describe(pathOf(each.item), { ...each, line: before + each.line }));
      for (const [item, note] of reply.notes) omissions.warn(note, pathOf(item));
      return reply;
    };
    const matchWhole = async (items: readonly Item[], names: readonly string[]): Promise<void> => {
      for (const item of (await ask(items, names)).binary) omissions.add("binary", names[item] as string);
    };
    const matchParts = async (parts: AsyncIterable<Uint8Array>, path: string): Promise<void> => {
      let before = 0;
      for await (const part of parts) {
        const { binary, lines } = await ask([part], [path], before);
        if (binary.length && !before) return omissions.add("binary", path);
        if (binary.length) return omissions.warn("Searched only in part, since the rest is binary", path);
        if (found.length > MAX_RESULTS) return;
        before += lines;
      }
    };
    const match = async (batch: readonly string[]): Promise<void> => {
      const items = await Promise.all(batch.map(load));
      if (items.every(isWhole) && sizeOf(items) <= MAX_FILE_BYTES) return matchWhole(items, batch);
      // Large files go one at a time, so that the deadline measures the pattern and not their size.
      for (const [at, item] of items.entries()) {
        if (found.length > MAX_RESULTS) return;
        const path = batch[at] as string;
        await (isWhole(item) ? matchWhole([item], [path]) : matchParts(item, path));
      }
    };
    await worker.request({ pattern, items: [], limit: 1 }); // So that its start does not count toward a deadline.
    const batch: string[] = [];
    for await (const path of paths) {
      if (batch.push(path) === batchSize) await match(batch.splice(0));
      if (found.length > MAX_RESULTS) return found;
    }
    await match(batch);
    return found;
  });
}

const isWhole = (item: Searched): item is Item => typeof item === "string" || !(Symbol.asyncIterator in item);

const sizeOf = (items: readonly Item[]): number =>
  items.reduce((sum, item) => sum + (typeof item === "object" && "text" in item ? item.text : item).length, 0);

function withDeadline(matches: Promise<MatchReply>, size: number): Promise<MatchReply> {
  const limit = MATCH_TIMEOUT_MS * Math.max(1, Math.floor(size / MAX_FILE_BYTES));
  return new Promise((resolve, reject) => {
    const advice = "Simplify it, and avoid nested repeats such as (a+)+.";
    const timer = timeout(limit, () =>
      reject(new AgentError("timeout", `The pattern timed out after ${limit} ms. ${advice}`)),
    );
    matches.then(resolve, reject).then(timer.clear);
  });
}

function report(found: readonly string[], noun: string, omissions: Omissions): string {
  const lines = found.length ? found.slice(0, MAX_RESULTS) : [`No ${noun} found.`];
  if (found.length > MAX_RESULTS) lines.push(`[Truncated at ${MAX_RESULTS} ${noun}. Narrow the pattern or the path.]`);
  return [...lines, ...omissions.notes()].join("\n");
}

async function* filesIn(entries: ReturnType<typeof walk>): AsyncGenerator<string> {
  for await (const { path, type } of entries) if (type === "file") yield path;
}

function compile(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, `${flags}u`);
  } catch {
    // Unicode mode refuses needless escapes, such as `\-`, which models often write.
    try {
      return new RegExp(pattern, flags);
    } catch (cause) {
      throw new AgentError("invalid_input", `${messageOf(cause)}. Put a backslash before a literal symbol.`, { cause });
    }
  }
}

const PATH = { type: "string", description: "Where to search. Default: the root" } as const;

export const grepTool = (files: Guarded, parse: Parse): Tool =>
  tool({
    ...READ_ONLY,
    name: "grep",
    label: "Search in files",
    description: `Searches the lines of a file, or of all files under a folder, with PDF and Office files. Returns up to ${MAX_RESULTS} matches as "file:line: text".`,
    input: {
      type: "object",
      properties: {
        pattern: { type: "string", description: "A JavaScript regular expression" },
        path: PATH,
        case_insensitive: { type: "boolean" },
      },
      required: ["pattern"],
    },
    async run(input, { signal }) {
      const pattern = compile(input.pattern, input.case_insensitive ? "i" : "");
      const start = await inspect(files, input.path ?? "");
      const omissions = new Omissions();
      const { load, cite } = searchedFiles(files, parse, omissions, signal);
      const paths = start.type === "file" ? [start.path] : filesIn(walk(files, start.path, omissions, signal));
      const describe = (path: string, { line, text }: Match): string => `${path}:${line}: ${cite(path, line)}${text}`;
      const found = await search({ pattern, paths, batchSize: 32, load, describe, omissions }, signal);
      return report(found, "matches", omissions);
    },
  });

export const findTool = (files: Guarded): Tool =>
  tool({
    ...READ_ONLY,
    name: "find",
    label: "Find files",
    description: `Finds files by name. Returns up to ${MAX_RESULTS} paths.`,
    input: {
      type: "object",
      properties: {
        pattern: {
          type: "string",
          description: 'A glob, such as "*.md" (at any depth) or "src/**/*.{ts,tsx}"',
          minLength: 1,
          maxLength: 1000,
        },
        path: PATH,
      },
      required: ["pattern"],
    },
    async run(input, { signal }) {
      const pattern = globToRegExp(anchorGlob(input.pattern));
      const { path: start } = await inspect(files, input.path ?? "");
      const omissions = new Omissions();
      const paths = filesIn(walk(files, start, omissions, signal, input.pattern.split("/")));
      const load = (path: string): string => path.slice(start ? start.length + 1 : 0).normalize();
      const found = await search(
        { pattern, paths, batchSize: 1024, load, describe: (path) => path, omissions },
        signal,
      );
      return report(found, "files", omissions);
    },
  });
