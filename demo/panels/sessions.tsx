import { memo, type ReactNode, useState } from "react";
import type { Agent, SessionInfo } from "tabagent";
import { useSessionList } from "tabagent/react";
import { importSession, type SessionNode, sessionTree } from "tabagent/sessions";
import { openSession } from "../route.js";
import { IconButton, PickButton } from "../ui/buttons.js";
import { Icon } from "../ui/icon.js";
import { SessionDialog } from "./session-dialog.js";

interface SessionsProps {
  agent: Agent;
  currentId: string;
  onOpen(): void;
}

const STATUS_LABELS = { running: "Running", paused: "Paused", unfinished: "Unfinished" };

export const Sessions = memo(({ agent, currentId, onOpen }: SessionsProps): ReactNode => {
  const { sessions, loading, error } = useSessionList(agent);
  const [query, setQuery] = useState("");
  const [managedId, setManagedId] = useState<string>();
  const managed = sessions.find(({ id }) => id === managedId);

  const matches = ({ title, tags }: SessionInfo): boolean =>
    `${title} ${tags}`.toLowerCase().includes(query.trim().toLowerCase());
  const roots = sessionTree(sessions.filter(matches).sort((a, b) => Number(b.bookmarked) - Number(a.bookmarked)));
  const open = (id?: string): void => {
    openSession(id);
    onOpen();
  };
  const importAll = async (files: File[]): Promise<void> => {
    for (const file of files) open((await importSession(agent, file)).id);
  };

  const branch = (nodes: readonly SessionNode[]): ReactNode => (
    <ul>
      {nodes.map(({ info, children }) => (
        <li key={info.id}>
          <div className="row">
            <button
              type="button"
              aria-current={info.id === currentId ? "page" : undefined}
              onClick={() => open(info.id)}
            >
              {info.parent && <Icon name="fork" />}
              <span>{info.title || "Untitled"}</span>
              {info.status && info.status !== "idle" && (
                <small className={info.status}>{STATUS_LABELS[info.status]}</small>
              )}
              {info.bookmarked && (
                <span role="img" aria-label="Bookmarked" className="bookmark">
                  <Icon name="star" />
                </span>
              )}
            </button>
            <IconButton
              icon="more"
              label={`Manage ${info.title || "Untitled"}`}
              onClick={() => setManagedId(info.id)}
            />
          </div>
          {children.length > 0 && branch(children)}
        </li>
      ))}
    </ul>
  );

  return (
    <div className="sessions">
      <div className="inline">
        <button type="button" className="new-chat" onClick={() => open()}>
          <Icon name="plus" />
          New chat
        </button>
        <PickButton icon="upload" label="Import a chat" accept=".json,application/json" onPick={importAll} />
      </div>
      <input
        type="search"
        aria-label="Search chats"
        placeholder="Search"
        value={query}
        onChange={(event) => setQuery(event.target.value)}
      />
      <div className="tree">
        {roots.length
          ? branch(roots)
          : !loading && (
              <p className="hint">
                {error?.message ?? (query ? "No chat has that title." : "Your chats are kept in this browser.")}
              </p>
            )}
      </div>
      {managed && (
        <SessionDialog
          agent={agent}
          info={managed}
          isCurrent={managed.id === currentId}
          onClose={() => setManagedId(undefined)}
        />
      )}
    </div>
  );
});
