import type { Extension } from "tabagent/plugins";
import { openSession } from "../route.js";

const compactions = new Map<string, () => void>();

export const runsCommand = (sessionId: string): boolean => compactions.has(sessionId);

/** A command's run does not start through the hook, so the hook cannot stop it. */
export function stopCommand(sessionId: string): boolean {
  compactions.get(sessionId)?.();
  return runsCommand(sessionId);
}

/** The demo's own commands and shortcuts, which come in as any plugin's do. */
export const commands: Extension = {
  name: "commands",
  commands: [
    { name: "new", description: "Start a new chat", run: () => openSession() },
    {
      name: "compact",
      description: "Summarise the older messages",
      async run(instruction, { session }) {
        if (session.status === "running") return "Wait for the reply, or stop it, and then try again.";
        const before = session.evicted.size;
        const run = session.compact(instruction ? { instruction } : {});
        compactions.set(session.id, () => run.abort());
        const { status, error } = await run.result;
        compactions.delete(session.id);
        if (status === "aborted") return "Stopped. Nothing was summarised.";
        const count = session.evicted.size - before;
        return error?.message ?? (count ? `Summarised ${count} messages.` : "There is too little to summarise.");
      },
    },
  ],
  keybindings: [
    { keys: "Alt+Shift+N", command: "/new" },
    { keys: "Alt+Shift+L", command: "/todos" },
  ],
};
