import { type ReactNode, useCallback, useEffect, useState, useSyncExternalStore } from "react";
import { useSession } from "tabagent/react";
import { type Connection, choose, nameOf } from "./agent/connection.js";
import { type Kit, useAgent, useKit } from "./agent/use-agent.js";
import { Assistant } from "./assistant.js";
import { Chooser } from "./connect/chooser.js";
import { Panel, type PanelName } from "./panels/panel.js";
import { Sessions } from "./panels/sessions.js";
import { takeOpening, useSessionId } from "./route.js";
import { updateSettings, useSettings } from "./settings.js";
import { IconButton } from "./ui/buttons.js";
import { Dialog } from "./ui/dialog.js";
import { Icon, Logo } from "./ui/icon.js";
import { Notice } from "./ui/notice.js";

const PANELS = { Files: "folder", Inspector: "gauge", Settings: "settings" } as const;

const wide = matchMedia("(min-width: 1000px)");
const watchWidth = (listener: () => void): (() => void) => {
  wide.addEventListener("change", listener);
  return () => wide.removeEventListener("change", listener);
};

export function Workbench({ connection }: { connection: Connection }): ReactNode {
  const kit = useKit(connection);
  if (!(kit instanceof Error)) return kit && <Layout kit={kit} isCurrent={kit.connection === connection} />;
  return (
    <main className="welcome">
      <h1>The agent could not start</h1>
      <p role="alert">{kit.message}</p>
      <button type="button" onClick={() => updateSettings({ connection: undefined })}>
        Choose a model
      </button>
    </main>
  );
}

function Layout({ kit, isCurrent }: { kit: Kit; isCurrent: boolean }): ReactNode {
  const agent = useAgent(kit);
  const id = useSessionId();
  const chat = useSession(agent, id, { stream: useSettings().stream });
  const isWide = useSyncExternalStore(watchWidth, () => wide.matches);
  const [panel, setPanel] = useState<PanelName>();
  const [dialog, setDialog] = useState<"chats" | "model">();
  const closeDialog = useCallback(() => setDialog(undefined), []);
  const chooseModel = useCallback(() => setDialog("model"), []);

  const { send } = chat;
  useEffect(() => {
    const opening = isCurrent && takeOpening(id);
    if (opening) send(opening);
  }, [id, isCurrent, send]);

  const sessions = <Sessions agent={agent} currentId={id} onOpen={closeDialog} />;
  const panelContent = panel && <Panel name={panel} kit={kit} chat={chat} onChooseModel={chooseModel} />;

  return (
    <div className="workbench">
      {isWide && (
        <nav aria-label="Chats" className="sidebar">
          <div className="bar">
            <Logo />
          </div>
          {sessions}
        </nav>
      )}
      <main>
        <div className="bar">
          {!isWide && <IconButton icon="menu" label="Chats" onClick={() => setDialog("chats")} />}
          <h1>{chat.session?.info.title || "New chat"}</h1>
          <button type="button" className="model" title="Change the model" onClick={chooseModel}>
            <span>{nameOf(kit.connection)}</span>
            <Icon name="chevron" />
          </button>
          {(Object.keys(PANELS) as PanelName[]).map((name) => (
            <IconButton
              key={name}
              icon={PANELS[name]}
              label={name}
              aria-expanded={panel === name}
              onClick={() => setPanel(panel === name ? undefined : name)}
            />
          ))}
        </div>
        <Assistant
          agent={agent}
          id={id}
          session={chat.session}
          messages={chat.messages}
          kit={kit}
          onChooseModel={chooseModel}
        />
        <Notice />
      </main>
      {panel && isWide && (
        <aside aria-label={panel} className="panel">
          <div className="bar">
            <h2>{panel}</h2>
            <IconButton icon="close" label="Close" onClick={() => setPanel(undefined)} />
          </div>
          {panelContent}
        </aside>
      )}
      {panel && !isWide && (
        <Dialog title={panel} side="right" onClose={() => setPanel(undefined)}>
          {panelContent}
          <Notice />
        </Dialog>
      )}
      {dialog === "chats" && !isWide && (
        <Dialog title="Chats" side="left" onClose={closeDialog}>
          {sessions}
          <Notice />
        </Dialog>
      )}
      {dialog === "model" && (
        <Dialog title="Choose a model" onClose={closeDialog}>
          <Chooser
            current={kit.connection}
            onChoose={(connection) => {
              choose(connection);
              closeDialog();
            }}
          />
        </Dialog>
      )}
    </div>
  );
}
