import type { Extension } from "tabagent/plugins";
import { openSession } from "../route.js";

/** The demo's own commands and shortcuts, which come in as any plugin's do. */
export const commands: Extension = {
  name: "commands",
  commands: [
    { name: "new", description: "Start a new chat", run: () => openSession() },
    {
      name: "compact",
      description: "Summarise the older messages",
      async run(instruction, { session, signal }) {
        if (session.status === "running") return "Wait for the reply, or stop it, and then try again.";
        const before = session.evicted.size;
        const { status, error } = await session.compact({ ...(instruction && { instruction }), signal }).result;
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
