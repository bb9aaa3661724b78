import { memo, type ReactNode, useEffect, useRef, useState } from "react";
import { textOf, type UserMessage } from "../../core/values/message.js";
import { fill } from "../../core/values/text.js";
import { Button, CopyButton, useAction } from "../controls/buttons.js";
import { Icon } from "../controls/icon.js";
import { Picture } from "../controls/picture.js";
import { TextBox } from "../controls/text-box.js";
import { useSurroundings } from "../surroundings.js";
import type { Branches } from "./calls.js";

export const UserTurn = memo(({ message, onEdit }: { message: UserMessage; onEdit: Branches["edit"] }): ReactNode => {
  const { labels } = useSurroundings();
  const [mode, setMode] = useState<"editing" | "cancelled">();
  const turn = useRef<HTMLElement>(null);
  useEffect(() => {
    // Each takes the place of the control that had the focus.
    if (mode) turn.current?.querySelector<HTMLElement>("textarea, .ta-edit")?.focus();
  }, [mode]);
  const attached = message.content.filter((part) => part.type === "image" || part.file);
  const text = textOf({ content: message.content.filter((part) => !attached.includes(part)) });

  if (message.source === "correction") {
    return <p className="ta-hint ta-correction">{fill(labels.askedAgain, { text })}</p>;
  }
  return (
    <article ref={turn} className="ta-user" aria-label={labels.you}>
      {mode === "editing" ? (
        <Editor
          text={text}
          onSave={(edited) => onEdit(message.id, [edited, ...attached])}
          onCancel={() => setMode("cancelled")}
        />
      ) : (
        <>
          <div className="ta-bubble" part="user" dir="auto">
            {attached.map((part, index) =>
              part.type === "image" ? (
                <Picture key={index} source={part.source} />
              ) : (
                <span key={index} className="ta-file" part="file">
                  <Icon name="clip" />
                  <bdi>{part.file?.name}</bdi>
                </span>
              ),
            )}
            {text}
          </div>
          <div className="ta-message-actions" part="actions">
            <CopyButton text={() => text} />
            <Button icon="edit" className="ta-edit" label={labels.edit} onClick={() => setMode("editing")} />
          </div>
        </>
      )}
    </article>
  );
});

interface EditorProps {
  text: string;
  onSave(text: string): Promise<void>;
  onCancel(): void;
}

function Editor({ text, onSave, onCancel }: EditorProps): ReactNode {
  const { labels } = useSurroundings();
  const [edited, setEdited] = useState(text);
  const save = useAction(() => onSave(edited));
  return (
    <div className="ta-fields ta-editor">
      <TextBox
        aria-label={labels.editedText}
        value={edited}
        onText={setEdited}
        onKey={(event) => {
          if (event.key === "Enter") save(event);
          else if (event.key === "Escape") onCancel();
          else return;
          event.preventDefault();
        }}
      />
      <div className="ta-actions">
        <span className="ta-hint">{labels.editNote}</span>
        <Button label={labels.cancel} onClick={onCancel} />
        <Button onClick={save} className="ta-primary" label={labels.editSend} />
      </div>
    </div>
  );
}
