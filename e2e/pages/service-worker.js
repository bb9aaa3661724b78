import * as standalone from "/dist/browser/standalone.js";
import * as lazy from "/dist/browser/tabagent.js";
import { wholeCore } from "./whole-core.js";

addEventListener("message", (event) => {
  const library = { standalone, lazy }[event.data.build];
  const outcome = wholeCore(library, event.data).catch(({ message }) => message);
  event.waitUntil(outcome.then((value) => event.ports[0].postMessage(value)));
});
