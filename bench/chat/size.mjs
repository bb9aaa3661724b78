import { gzipSync } from "node:zlib";
import { OURS } from "./contestants.mjs";
import { replyOf } from "./replies.mjs";
import { visit } from "./visit.mjs";

/** Long enough for the server to end the reply, and for the page to ask for whatever that makes it load. */
const SETTLE_MS = 1000;

/**
 * The JavaScript and CSS that a page really loads, from its start to a short reply drawn as Markdown.
 * `loaded` has the gzipped size of each file.
 */
export function loadedByChat(contestant) {
  const script = { history: [], reply: replyOf("mixed", 1), streamMs: 200 };
  return visit(contestant, script, async ({ page, files, seen, send, checkReply }) => {
    await send();
    await checkReply();
    await page.waitForTimeout(SETTLE_MS);
    const paths = [...seen.loaded].filter((path) => /\.(js|css)$/.test(path));
    const loaded = new Map(paths.map((path) => [path, gzipSync(files.get(path), { level: 9 }).length]));
    return { bytes: [...loaded.values()].reduce((a, b) => a + b), files: loaded.size, loaded };
  });
}

/** The same for `<tab-agent>`. It needs dist/, and none of the packages of bench/. */
export const loadedByTag = () => loadedByChat(OURS["<tab-agent>"]);
