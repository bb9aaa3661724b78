import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../scripts/shell.mjs";
import { here } from "../harness.mjs";
import { bundle } from "../page.mjs";

export const SESSION = "bench";

/** dist/browser, as a site would host it. */
export function hostedFiles() {
  const folder = join(root, "dist", "browser");
  const names = readdirSync(folder).filter((name) => /\.(js|css)$/.test(name));
  return new Map(names.map((name) => [`/tabagent/${name}`, readFileSync(join(folder, name))]));
}

/** An app has one copy of each of these, where this folder and the root may hold two. */
const ONE_COPY = { react: "react", "react-dom": "react-dom", ai: "ai" };

/** A production build of a React app in pages/. */
async function reactApp(name) {
  const files = await bundle(`import "./chat/pages/${name}.jsx";`, {
    jsx: "automatic",
    alias: ONE_COPY,
    define: { "process.env.NODE_ENV": '"production"' },
  });
  const styles = files.has("/stdin.css") ? '<link rel="stylesheet" href="/stdin.css">' : "";
  return { files, body: `${styles}<div id="app"></div><script type="module" src="/stdin.js"></script>` };
}

const tabagent = { log: "[role=log]", textBox: 'role=textbox[name="Message"]', isStored: true, drawsAtFirst: 100 };

const tag = {
  ...tabagent,
  site: () => ({
    files: new Map(),
    body: `<script type="module" src="/tabagent/element.js"></script>
      <tab-agent id="app" base-url="/api/llm" model="house-model" session="${SESSION}"></tab-agent>`,
  }),
};

const react = { ...tabagent, site: () => reactApp("tabagent") };

/**
 * `log` and `textBox` are selectors. A chat that `isStored` reads its history from IndexedDB, and the others fetch it.
 * `drawsAtFirst` is the fewest messages that a chat may draw if it does not draw them all.
 */
export const OURS = {
  "<tab-agent>": tag,
  "<tab-agent>, all drawn": { ...tag, showsEarlier: true },
  "React <Chat>": react,
  "React <Chat>, all drawn": { ...react, showsEarlier: true },
};

const deepChat = (attributes = "") => ({
  log: "#messages",
  textBox: "#text-input",
  site: () => ({
    // Its own build for a script tag.
    files: new Map([
      ["/deep-chat.js", readFileSync(join(here, "node_modules/deep-chat/dist/deepChat.bundle.js"))],
      ["/app.js", readFileSync(join(here, "chat/pages/deep-chat.js"))],
    ]),
    body: `<script type="module" src="/deep-chat.js"></script>
      <script type="module" src="/app.js"></script><div id="app" ${attributes}></div>`,
  }),
});

export const PEERS = {
  "deep-chat": deepChat(),
  "deep-chat, last 100": { ...deepChat('data-max-visible="100"'), drawsAtFirst: 90 },
  "assistant-ui": { log: ".messages", textBox: "textarea[name=input]", site: () => reactApp("assistant-ui/whole") },
  "assistant-ui, virtualized": {
    log: ".messages",
    textBox: "textarea[name=input]",
    drawsAtFirst: 1,
    site: () => reactApp("assistant-ui/virtualized"),
  },
};
