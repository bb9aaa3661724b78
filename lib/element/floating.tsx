import { type ReactNode, useEffect, useLayoutEffect, useRef, useState } from "react";
import { tabNotes } from "../runtime/notes.js";
import { Icon } from "../ui/controls/icon.js";
import { isComposing } from "../ui/controls/text-box.js";
import type { Labels } from "../ui/labels.js";
import type { ChatProps } from "../ui/props.js";
import type { TabAgentElement } from "./element.js";

interface FloatingProps {
  element: TabAgentElement;
  labels: Labels;
  chat(props: Partial<ChatProps>): ReactNode;
}

/** A launcher and a panel. The chat is there while the panel is closed too, so that its run goes on. */
export function Floating({ element, labels, chat }: FloatingProps): ReactNode {
  const layer = useRef<HTMLDivElement>(null);
  const launcher = useRef<HTMLButtonElement>(null);
  const panel = useRef<HTMLDivElement>(null);
  const [wasClicked, setClicked] = useState(false);
  const { open: isOpen } = element;
  const key = `open/${element.session}`;

  // In the top layer, where no ancestor's transform, overflow or z-index can reach it.
  useLayoutEffect(() => layer.current?.showPopover?.(), []);
  useLayoutEffect(() => {
    element.open ||= !!tabNotes.get(key);
  }, [key]);
  useLayoutEffect(() => {
    tabNotes.set(key, element.open);
    // Only on the person's click: a panel that a page load brings back leaves the focus to the page.
    if (wasClicked) (isOpen ? panel : launcher).current?.focus();
  }, [isOpen]);

  useEffect(() => {
    // Where the panel fills the screen, the focus must not wander behind it.
    const onKeyUp = ({ key, isTrusted }: KeyboardEvent): void => {
      const isBehind = key === "Tab" && isTrusted && !element.matches(":focus-within");
      if (isBehind && panel.current?.getBoundingClientRect().top === 0) panel.current.focus();
    };
    if (isOpen) addEventListener("keyup", onKeyUp);
    return () => removeEventListener("keyup", onKeyUp);
  }, [isOpen]);

  const setOpen = (open: boolean): void => {
    element.open = open;
    setClicked(true);
  };
  return (
    <div ref={layer} className="ta-floating" popover="manual" part="floating">
      <button
        ref={launcher}
        type="button"
        className="ta-launcher"
        part="launcher"
        aria-label={labels.open}
        aria-expanded={isOpen}
        aria-haspopup="dialog"
        onClick={() => setOpen(!isOpen)}
      >
        <Icon name={isOpen ? "close" : "chat"} />
      </button>
      <span role="status">
        <span className="ta-badge" role="img" aria-label={labels.toolWaiting} />
      </span>
      <div
        ref={panel}
        role="dialog"
        className="ta-panel"
        part="panel"
        aria-label={labels.title}
        tabIndex={-1}
        hidden={!isOpen}
        data-half={element.page ? "" : undefined}
        data-opening={wasClicked ? "" : undefined}
        onKeyDown={(event) =>
          event.key === "Escape" && !event.defaultPrevented && !isComposing(event) && setOpen(false)
        }
      >
        {chat({ autoFocus: isOpen && wasClicked, onClose: () => setOpen(false) })}
      </div>
    </div>
  );
}
