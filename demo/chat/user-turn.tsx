import { memo, type ReactNode, useState } from "react";
import { type Input, textOf, type UserMessage } from "tabagent";
import { CopyButton, IconButton } from "../ui/buttons.js";
import { oneAtATime } from "../ui/notice.js";
import { Images } from "./image.js";

interface UserTurnProps {
  message: UserMessage;
  onEdit(id: string, input: Input): Promise<void>;
}

export const UserTurn = memo(({ message, onEdit }: UserTurnProps): ReactNode => {
  const [edited, setEdited] = useState<string>();
  const text = textOf(message);

  if (message.source === "correction") return <p className="hint correction">The model was asked again: {text}</p>;
  if (edited !== undefined) {
    const save = oneAtATime(() =>
      onEdit(message.id, [edited, ...message.content.filter((part) => part.type === "image")]),
    );
    return (
      <form className="fields editing" onSubmit={save}>
        <textarea
          aria-label="Edited text"
          // biome-ignore lint/a11y/noAutofocus: it takes the place of the button that had the focus.
          autoFocus
          required
          value={edited}
          onChange={(event) => setEdited(event.target.value)}
        />
        <div className="actions">
          <span className="hint">The original stays in its own chat.</span>
          <button type="button" onClick={() => setEdited(undefined)}>
            Cancel
          </button>
          <button type="submit" className="primary">
            Fork and send
          </button>
        </div>
      </form>
    );
  }
  return (
    <article className="user" aria-label="You">
      <div className="bubble">
        <Images content={message.content} />
        {text}
      </div>
      <div className="message-actions">
        <CopyButton text={() => text} />
        <IconButton icon="edit" label="Edit and fork" onClick={() => setEdited(text)} />
      </div>
    </article>
  );
});
