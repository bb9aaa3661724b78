import { type ReactNode, useRef } from "react";
import { messageOf } from "../../core/values/errors.js";
import { lazy } from "../../core/values/lazy.js";
import { fill } from "../../core/values/text.js";
import { newId } from "../../runtime/ids.js";
import { serial } from "../../runtime/tasks.js";
import { Button } from "../controls/buttons.js";
import { Picture } from "../controls/picture.js";
import { useSurroundings } from "../surroundings.js";
import { type Attachment, changeUnsent } from "./unsent.js";

type Attach = (files: Iterable<File>) => Promise<void>;

const loadPhoto = lazy(() => import("./photo.js"));
const inTurn = serial();

/** Resolves once every file that was chosen is attached or refused, so that a quick Enter leaves none behind. */
export const whenAttached = (): Promise<void> => inTurn(async () => {});

export function useAttach(sessionId: string): Attach {
  const { labels, notify } = useSurroundings();
  return (chosen) => {
    const files = [...chosen]; // An event's list is empty once its handler has returned.
    return inTurn(async () => {
      const refusals: string[] = [];
      for (const original of files) {
        const { fitPhoto } = await loadPhoto();
        const file = await fitPhoto(original).catch(() => undefined);
        const refusal = original.type.startsWith("image/") ? labels.unreadableImage : labels.cannotAttach;
        if (file) changeUnsent(sessionId, (now) => ({ files: [...now.files, { id: newId(), file }] }));
        else refusals.push(fill(refusal, { name: original.name }));
      }
      if (refusals.length) notify(refusals.join("\n"));
    }).catch((error: unknown) => notify(messageOf(error)));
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
      <input ref={input} type="file" hidden multiple accept="image/*" onChange={(event) => picked(event.target)} />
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
          <Picture source={file} />
          <span dir="auto">{file.name}</span>
          <Button icon="close" label={fill(labels.remove, { name: file.name })} onClick={() => remove(id)} />
        </li>
      ))}
    </ul>
  );
}
