import { type FormEvent, type ReactNode, useState } from "react";
import type { Agent, Labels, SessionInfo } from "tabagent";
import { deleteSession, exportHtml, exportSession } from "tabagent/sessions";
import { openSession } from "../route.js";
import { Dialog } from "../ui/dialog.js";
import { download } from "../ui/download.js";

interface SessionDialogProps {
  agent: Agent;
  info: SessionInfo;
  isCurrent: boolean;
  onClose(): void;
}

export function SessionDialog({ agent, info, isCurrent, onClose }: SessionDialogProps): ReactNode {
  const { id } = info;
  const [labels, setLabels] = useState<Required<Labels>>({
    title: info.title,
    tags: info.tags,
    bookmarked: info.bookmarked,
  });
  const [confirming, setConfirming] = useState(false);
  const [problem, setProblem] = useState("");
  const fileName = info.title.replace(/[^\p{L}\p{N}]+/gu, "-").replace(/^-|-$/g, "") || "chat";

  const act = (action: () => Promise<void>) => (event: FormEvent) => {
    event.preventDefault();
    action().catch((error: Error) => setProblem(error.message));
  };
  const save = act(async () => {
    await (await agent.session(id)).update(labels);
    onClose();
  });
  const remove = act(async () => {
    if (!confirming) return setConfirming(true);
    await deleteSession(agent, id);
    if (isCurrent) openSession();
    onClose();
  });

  return (
    <Dialog title="Manage chat" onClose={onClose}>
      <form className="fields" onSubmit={save}>
        <label>
          Title
          <input
            required
            value={labels.title}
            onChange={(event) => setLabels({ ...labels, title: event.target.value })}
          />
        </label>
        <label className="check">
          <input
            type="checkbox"
            checked={labels.bookmarked}
            onChange={() => setLabels({ ...labels, bookmarked: !labels.bookmarked })}
          />
          Bookmark
        </label>
        {problem && (
          <p role="alert" className="problem">
            {problem}
          </p>
        )}
        <div className="actions">
          <button type="button" className="danger" onClick={remove}>
            {confirming ? "Delete for good" : "Delete"}
          </button>
          <button type="button" onClick={act(async () => download(`${fileName}.json`, await exportSession(agent, id)))}>
            Export JSON
          </button>
          <button
            type="button"
            onClick={act(async () => download(`${fileName}.html`, exportHtml(await agent.session(id))))}
          >
            Export page
          </button>
          <button type="submit" className="primary">
            Save
          </button>
        </div>
      </form>
    </Dialog>
  );
}
