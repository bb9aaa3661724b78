import { type ReactNode, useRef } from "react";
import { messageOf } from "../../core/values/errors.js";
import { lazy } from "../../core/values/lazy.js";
import { fill } from "../../core/values/text.js";
import { newId } from "../../runtime/ids.js";
import { serial } from "../../runtime/tasks.js";
import { Button } from "../controls/buttons.js";
import { Icon } from "../controls/icon.js";
import { Picture } from "../controls/picture.js";
import { useSurroundings } from "../surroundings.js";
import { type Attachment, changeUnsent, isImage } from "./unsent.js";

type Attach = (files: Iterable<File>) => Promise<void>;

const loadPhoto = lazy(() => import("./photo.js"));
const inTurn = serial();

/** Resolves once every file that was chosen is attached or refused, so that a quick Enter leaves none behind. */
export const whenAttached = (): Promise<void> => inTurn(async () => {});

export function useAttach(sessionId: string): Attach {
  const { labels, notify, onAttach } = useSurroundings();
  return (chosen) => {
    const files = [...chosen]; // An event's list is empty once its handler has returned.
    return inTurn(async () => {
      const refusals: string[] = [];
      for (const original of files) {
        try {
          const words = await onAttach?.(original);
          const file = words === undefined ? await (await loadPhoto()).fitFile(original, labels) : undefined;
          changeUnsent(sessionId, ({ text, files }) =>
            file ? { files: [...files, { id: newId(), file }] } : { text: text.replace(/\S$/, "$& ") + words },
          );
        } catch (error) {
          refusals.push(messageOf(error));
        }
      }
      if (refusals.length) notify(refusals.join("\n"));
    });
  };
}

export function AttachButton({ onPick }: { onPick: Attach }): ReactNode {
  const { labels } = useSurroundings();
  const input = useRef<HTMLInputElement>(null);
  const picked = (element: HTMLInputElement): void => {
    onPick(element.files ?? []);
    element.value = ""; // So that the same file can be picked again.
  };
  return (
    <>
      <Button icon="clip" label={labels.attach} part="attach" onClick={() => input.current?.click()} />
      <input ref={input} type="file" hidden multiple onChange={(event) => picked(event.target)} />
    </>
  );
}

interface AttachmentsProps {
  sessionId: string;
  files: readonly Attachment[];
  onRemove(): void;
}

export function Attachments({ sessionId, files, onRemove }: AttachmentsProps): ReactNode {
  const { labels } = useSurroundings();
  if (!files.length) return null;
  const remove = (id: string): void => {
    changeUnsent(sessionId, (now) => ({ files: now.files.filter((other) => other.id !== id) }));
    onRemove();
  };
  return (
    <ul className="ta-attachments" aria-label={labels.attachments}>
      {files.map(({ id, file }) => (
        <li key={id}>
          {isImage(file) ? <Picture source={file} /> : <Icon name="clip" />}
          <span dir="auto">{file.name}</span>
          <Button icon="close" label={fill(labels.remove, { name: file.name })} onClick={() => remove(id)} />
        </li>
      ))}
    </ul>
  );
}
