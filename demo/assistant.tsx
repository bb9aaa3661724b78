import { type ReactNode, useEffect } from "react";
import type { Agent, Message, Pending, Session } from "tabagent";
import { Chat, type Labels } from "tabagent/ui";
import { keepAttached } from "./agent/attach.js";
import { lacksKey } from "./agent/connection.js";
import { isForOtherFiles } from "./agent/files.js";
import { TOUR_PROMPT } from "./agent/tour.js";
import type { Kit } from "./agent/use-agent.js";
import { openSession } from "./route.js";
import { SavedFiles } from "./saved-files.js";
import { updateSettings, useSettings } from "./settings.js";

const LABELS: Partial<Labels> = {
  greeting: "What shall we work on?",
  intro: "There are sample files to try. Drop in your own PDFs, Office files and tables, or type / for commands.",
  placeholder: "Ask about your files",
  placeholderRunning: "Steer the agent while it works",
  edit: "Edit and fork",
  editSend: "Fork and send",
};

interface AssistantProps {
  agent: Agent;
  id: string;
  session: Session | undefined;
  messages: readonly Message[];
  kit: Kit;
  onChooseModel(): void;
}

/** The library's chat, with the demo's words, commands and settings. */
export function Assistant({ agent, id, session, messages, kit, onChooseModel }: AssistantProps): ReactNode {
  const { stream, formatting } = useSettings();
  const isTour = kit.connection.kind === "tour";
  useIgnoreStrayDrops();

  const whyNotAllow = (pending: Pending): string | undefined =>
    session && isForOtherFiles(pending, session, kit.files)
      ? "The agent asked about other files than are open now. Go back to those to allow it."
      : undefined;

  return (
    <Chat
      agent={agent}
      session={id}
      onSessionChange={openSession}
      runOptions={{ stream }}
      host={kit.host}
      labels={LABELS}
      suggestions={isTour ? [TOUR_PROMPT] : ["What is in my files?", TOUR_PROMPT]}
      whyNotAllow={whyNotAllow}
      onAttach={(file) => keepAttached(kit, file)}
      raw={formatting === "raw"}
      header={false}
      autoFocus
      controls={
        <label className="switch">
          <input
            type="checkbox"
            role="switch"
            aria-checked={stream}
            checked={stream}
            onChange={() => updateSettings({ stream: !stream })}
          />
          Streaming
        </label>
      }
    >
      <SavedFiles messages={messages} workspace={kit.files.workspace} />
      {isTour && (
        <p className="dock-note">
          This tour is scripted: no model is running. The loop, the tools and the files are real.
        </p>
      )}
      {lacksKey(kit.connection) && (
        <p role="status" className="dock-note">
          Your API key was kept in memory only, so it is gone after a reload.{" "}
          <button type="button" onClick={onChooseModel}>
            Enter the key
          </button>
        </p>
      )}
    </Chat>
  );
}

/** The browser would open a file that is dropped beside the chat and the Files panel, and leave this page. */
function useIgnoreStrayDrops(): void {
  useEffect(() => {
    const onDragOver = (event: DragEvent): void => {
      if (event.defaultPrevented || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.dataTransfer.dropEffect = "none";
    };
    addEventListener("dragover", onDragOver);
    return () => removeEventListener("dragover", onDragOver);
  }, []);
}
