import { type ReactNode, useLayoutEffect, useMemo } from "react";
import { newId } from "../runtime/ids.js";
import type { Renderer, ToolView } from "../ui/renderer.js";

/**
 * Called when a call appears and whenever it changes, always with the same `box`. It may fill the box, or return a node
 * or a text to put there. `signal` aborts when the call leaves the screen.
 */
type Render<T> = (view: ToolView<T>, box: HTMLElement, signal: AbortSignal) => unknown;

/** Takes the place of a tool's card, and of the form for its questions. Approvals keep the chat's own card. */
export interface DomRenderer {
  /** The tool's name. */
  readonly name: string;
  readonly render: Render<unknown>;
}

/** Makes a renderer whose view has the tool's types. */
export function renderer<T extends { readonly name: string }>({ name }: T, render: Render<T>): DomRenderer {
  return { name, render: render as Render<unknown> };
}

/** @internal The box is a child of `host`, shown through a slot, so the page's own styles apply to it. */
export function toRenderer({ name, render }: DomRenderer, host: HTMLElement): Renderer {
  return { name, render: (view) => <Slotted view={view} render={render} host={host} /> };
}

function Slotted({ view, render, host }: { view: ToolView; render: Render<unknown>; host: HTMLElement }): ReactNode {
  const [box, shown] = useMemo(
    () => [Object.assign(document.createElement("div"), { slot: newId() }), new AbortController()] as const,
    [],
  );
  useLayoutEffect(() => {
    host.append(box);
    return () => {
      box.remove();
      shown.abort();
    };
  }, []);

  // Not for any other change, such as a new `render`, which would wipe what the person has entered in a view that is drawn anew.
  const { status, input, progress, question, result } = view;
  useLayoutEffect(() => {
    const content = render(view, box, shown.signal);
    if (typeof content === "string" || (content instanceof Node && content.parentNode !== box && content !== box)) {
      box.replaceChildren(content);
    }
  }, [status, input, progress, question, result]);
  return <slot name={box.slot} />;
}
