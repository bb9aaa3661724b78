import { type ReactNode, useEffect, useId, useRef } from "react";
import { IconButton } from "./buttons.js";

interface DialogProps {
  title: string;
  /** A drawer slides in from that side. */
  side?: "left" | "right";
  onClose(): void;
  children: ReactNode;
}

/** Modal for as long as it is rendered. The browser traps the focus, and gives it back on closing. */
export function Dialog({ title, side, onClose, children }: DialogProps): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    if (!dialog.current?.open) dialog.current?.showModal();
    return () => opener?.focus();
  }, []);
  return (
    <dialog
      ref={dialog}
      className={side ? `drawer ${side}` : "modal"}
      aria-labelledby={titleId}
      closedby="any"
      onClose={(event) => event.target === dialog.current && onClose()}
    >
      <div className="bar">
        <h2 id={titleId}>{title}</h2>
        <IconButton icon="close" label="Close" onClick={() => dialog.current?.close()} />
      </div>
      {children}
    </dialog>
  );
}
