import { type DragEvent, useState } from "react";
import { useAttach } from "./attachments.js";

type Handler = (event: DragEvent) => void;

/** Handlers that attach the files dropped on an element, and whether some are being held over it. */
export function useDrop(
  sessionId: string,
): { isOver: boolean } & Record<`on${"DragOver" | "DragLeave" | "Drop"}`, Handler> {
  const attach = useAttach(sessionId);
  const [isOver, setOver] = useState(false);
  const onDrag: Handler = (event) => {
    // The app's own view of a tool may have taken it.
    if (event.defaultPrevented || !event.dataTransfer.types.includes("Files")) return setOver(false);
    event.preventDefault();
    setOver(event.type === "dragover");
    if (event.type === "drop") attach(event.dataTransfer.files);
  };
  return { isOver, onDragOver: onDrag, onDragLeave: onDrag, onDrop: onDrag };
}
