import { type ReactNode, useRef, useState } from "react";
import type { Agent } from "../core/agent.js";
import { fill } from "../core/values/text.js";
import { useSessionList } from "../react/use-session-list.js";
import { deleteSession } from "../sessions/list.js";
import { changeUnsent, NOTHING } from "./composer/unsent.js";
import { Button } from "./controls/buttons.js";
import { Icon } from "./controls/icon.js";
import { useSurroundings } from "./surroundings.js";

interface ChatListProps {
  agent: Agent;
  currentId: string;
  onOpen(id: string): void;
  onCurrentGone(): void;
}

export function ChatList({ agent, currentId, onOpen, onCurrentGone }: ChatListProps): ReactNode {
  const { labels } = useSurroundings();
  const { sessions, loading, error } = useSessionList(agent);
  const [doomed, setDoomed] = useState<string>();
  const list = useRef<HTMLUListElement>(null);

  const remove = async (id: string): Promise<void> => {
    await deleteSession(agent, id);
    changeUnsent(id, () => NOTHING);
    list.current?.focus(); // The button is about to go, and would take the focus with it.
    if (id === currentId) onCurrentGone();
  };

  return (
    <div className="ta-chats" part="chats">
      {!loading && !sessions.length && <p className="ta-hint">{error?.message ?? labels.noChats}</p>}
      <ul ref={list} tabIndex={-1} aria-label={labels.chats}>
        {sessions.map(({ id, title: written, updatedAt, parent }) => {
          const title = written || labels.untitled;
          const isDoomed = id === doomed;
          return (
            <li key={id}>
              <button type="button" aria-current={id === currentId} onClick={() => onOpen(id)}>
                {parent && <Icon name="fork" />}
                <span dir="auto">{title}</span>{" "}
                <span className="ta-hint" dir="auto">
                  {dateOf(updatedAt)}
                </span>
              </button>
              <Button
                icon={isDoomed ? undefined : "trash"}
                className={isDoomed ? "ta-danger" : undefined}
                label={isDoomed ? labels.confirmDelete : fill(labels.deleteChat, { title })}
                action={() => (isDoomed ? remove(id) : setDoomed(id))}
              />
            </li>
          );
        })}
      </ul>
    </div>
  );
}

function dateOf(time: number): string {
  const date = new Date(time);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(undefined, isToday ? { timeStyle: "short" } : { dateStyle: "medium" });
}
