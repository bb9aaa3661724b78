import { newId } from "../../runtime/ids.js";
import type { Consequence } from "./action.js";
import { consequenceOfSubmit, consequenceOfVisit, navigationOf } from "./consequence.js";
import type { NavigateEvent } from "./departure.js";

/** Something that a script began, and that waits for approval. */
export interface Held {
  readonly consequence: Consequence;
  /** Tells its question from the call's others. */
  readonly key: string;
  /** Lets it happen after all. */
  release(): void;
}

export interface Guard {
  readonly held: readonly Held[];
  stop(): void;
}

/**
 * Until it is stopped, holds back the submits, new windows and visits to other sites that `isHeld` picks. No look at an
 * element can tell that its handler will do one of these.
 */
export function holdBack(target: Element | undefined, isHeld: (consequence: Consequence) => boolean): Guard {
  const held: Held[] = [];
  const stopping = new AbortController();
  const listening = { capture: true, signal: stopping.signal };
  const holds = (consequence: Consequence | undefined, release: () => void): boolean =>
    !!consequence && isHeld(consequence) && held.push({ consequence, release, key: newId() }) > 0;

  function wrap<Owner, Name extends keyof Owner>(
    owner: Owner,
    name: Name,
    make: (own: Owner[Name]) => Owner[Name],
  ): void {
    const own = owner[name];
    owner[name] = make(own);
    stopping.signal.addEventListener("abort", () => {
      owner[name] = own;
    });
  }

  const onSubmit = (event: Event): void => {
    const [form, { submitter }] = [event.target as HTMLFormElement, event as SubmitEvent];
    const release = (): void => HTMLFormElement.prototype.requestSubmit.call(form, submitter);
    if (!holds(consequenceOfSubmit(form, submitter), release)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  };

  const views = new Set([window, (target?.ownerDocument.defaultView ?? window) as typeof window]);
  // A submit event does not leave its shadow root.
  for (const scope of [...views, target?.getRootNode()]) scope?.addEventListener("submit", onSubmit, listening);
  for (const view of views) {
    wrap(
      view.HTMLFormElement.prototype,
      "submit",
      (submit) =>
        function (this: HTMLFormElement) {
          if (!holds(consequenceOfSubmit(this), () => submit.call(this))) submit.call(this);
        },
    );
    wrap(view, "open", (open) => (url = "", name = "_blank", features) => {
      const go = (): Window | null => open.call(view, url, name, features);
      return holds(consequenceOfVisit(new URL(url, view.document.baseURI).href, name || "_blank"), go) ? null : go();
    });
  }
  navigationOf(window)?.addEventListener(
    "navigate",
    (event) => {
      const { destination, userInitiated } = event as NavigateEvent;
      if (userInitiated || !event.cancelable || !destination.url.startsWith("http")) return;
      if (holds(consequenceOfVisit(destination.url), () => location.assign(destination.url))) event.preventDefault();
    },
    listening,
  );
  return { held, stop: () => stopping.abort() };
}
