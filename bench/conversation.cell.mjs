// One conversation in a process of its own: node conversation.cell.mjs LIBRARY JOB told|untold
import { converse } from "./chat-client.mjs";
import { chatServer } from "./chat-server.mjs";
import { adapterOf } from "./harness.mjs";

const [library, job, window] = process.argv.slice(2);
const { run } = await import(adapterOf(library));
const server = chatServer(job, window === "told");
console.log(JSON.stringify(server.report(await converse(run, server))));
process.exit(); // Some peers leave timers behind.
