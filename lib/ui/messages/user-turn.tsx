import { memo, type ReactNode, useEffect, useRef, useState } from "react";
import { textOf, type UserMessage } from "../../core/values/message.js";
import { fill } from "../../core/values/text.js";
import { Button, CopyButton, useAction } from "../controls/buttons.js";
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
  const text = textOf(message);
  const images = message.content.filter((part) => part.type === "image");

  if (message.source === "correction") {
    return <p className="ta-hint ta-correction">{fill(labels.askedAgain, { text })}</p>;
  }
  return (
    <article ref={turn} className="ta-user" aria-label={labels.you}>
      {mode === "editing" ? (
        <Editor
          text={text}
          onSave={(edited) => onEdit(message.id, [edited, ...images])}
          onCancel={() => setMode("cancelled")}
        />
      ) : (
        <>
          <div className="ta-bubble" part="user" dir="auto">
            {images.map(({ source }, index) => (
              <Picture key={index} source={source} />
            ))}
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
