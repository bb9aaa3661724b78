import { type ReactNode, useLayoutEffect, useRef, useState } from "react";

/** Whether a modal dialog of the page keeps the person from this element. */
function isShutOut(element: Element): boolean {
  const outermost = (element.getRootNode() as ShadowRoot).host ?? element;
  const modals = [...document.querySelectorAll("dialog:modal, [aria-modal=true]")];
  const isBehind = modals.some((modal) => modal.getClientRects().length && !modal.contains(outermost));
  return !!element.getClientRects().length && (isBehind || !!outermost.closest("[inert], [aria-hidden=true]"));
}

interface AboveModalsProps {
  label: string;
  /** `close` gives the page back at once, ahead of the next render. */
  children(close: () => void): ReactNode;
}

/** Shows its content in place or, if it appears behind one of the page's dialogs, in a dialog above that. */
export function AboveModals({ label, children }: AboveModalsProps): ReactNode {
  const place = useRef<HTMLDivElement>(null);
  const dialog = useRef<HTMLDialogElement>(null);
  const [isAbove, setAbove] = useState(false);
  useLayoutEffect(() => setAbove(!!place.current && isShutOut(place.current)), []);
  useLayoutEffect(() => dialog.current?.showModal(), [isAbove]);
  const content = children(() => dialog.current?.close());
  return (
    <div ref={place}>
      {isAbove ? (
        <dialog ref={dialog} className="ta-above" aria-label={label} onClose={() => setAbove(false)}>
          {content}
        </dialog>
      ) : (
        content
      )}
    </div>
  );
}
