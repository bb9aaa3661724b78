import type { ReactNode } from "react";
import type { Message } from "tabagent";
import type { Workspace } from "tabagent/workspace";
import { download } from "./ui/download.js";
import { attempt } from "./ui/notice.js";

/** The paths that `sql` has saved since the person last spoke. */
function savedIn(messages: readonly Message[]): string[] {
  const turn = messages.slice(messages.findLastIndex(({ role }) => role === "user") + 1);
  const done = new Set(turn.flatMap((message) => (message.role === "tool" && !message.error ? message.callId : [])));
  const paths = turn
    .flatMap((message) => (message.role === "assistant" ? message.content : []))
    .flatMap((part) =>
      part.type === "tool_call" && part.name === "sql" && done.has(part.id)
        ? (part.input as { save_as?: string }).save_as || []
        : [],
    );
  return [...new Set(paths)];
}

/** Offers the spreadsheets that the agent has just made. */
export function SavedFiles({ messages, workspace }: { messages: readonly Message[]; workspace: Workspace }): ReactNode {
  return savedIn(messages).map((path) => {
    const name = path.slice(path.lastIndexOf("/") + 1);
    return (
      <p key={path} className="dock-note">
        Saved under Files.{" "}
        <button type="button" onClick={() => attempt(async () => download(name, await workspace.read(path)))}>
          Download {name}
        </button>
      </p>
    );
  });
}
