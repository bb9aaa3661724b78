import type { ReactNode } from "react";
import type { SessionHandle } from "tabagent/react";
import type { Kit } from "../agent/use-agent.js";
import { FilesPanel } from "./files.js";
import { Inspector } from "./inspector.js";
import { SettingsPanel } from "./settings.js";

export type PanelName = "Files" | "Inspector" | "Settings";

interface PanelProps {
  name: PanelName;
  kit: Kit;
  chat: SessionHandle;
  onChooseModel(): void;
}

export function Panel({
  name,
  kit,
  chat: { session, messages, usage, warnings },
  onChooseModel,
}: PanelProps): ReactNode {
  return (
    <div className="panel-content">
      {name === "Files" && <FilesPanel files={kit.files} version={messages} />}
      {name === "Inspector" && session && (
        <Inspector key={session.id} session={session} messages={messages} usage={usage} warnings={warnings} />
      )}
      {name === "Settings" && <SettingsPanel connection={kit.connection} onChooseModel={onChooseModel} />}
    </div>
  );
}
