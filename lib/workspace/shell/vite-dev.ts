// The shell's worker under Vite's dev server. Vite serves a package's worker files as they are, and just-bash then
// fails on a CommonJS dependency. A module that the page imports is pre-bundled, so this one gives the page its own
// URL, and serves the shell when it is started as a worker of that name.
import { serveShell } from "./serve.js";

export const url: string = import.meta.url;

if ((globalThis as { name?: unknown }).name === url) serveShell();
