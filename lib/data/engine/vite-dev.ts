// The worker under Vite's dev server, which converts CommonJS packages only for modules that the page imports. So this
// one gives the page its own URL, and serves queries when it is started as a worker of that name.
import { serveQueries } from "./serve.js";

export const url: string = import.meta.url;

if ((globalThis as { name?: unknown }).name === url) serveQueries();
