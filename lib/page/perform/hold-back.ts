import { newId } from "../../runtime/ids.js";
import { treeOf } from "../act/elements.js";
import { closest, OURS } from "../dom.js";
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
  /** The fields for which the browser refused a submit. */
  readonly invalid: ReadonlySet<HTMLInputElement>;
  stop(): void;
}

let latest: AbortController | undefined;

/**
 * Until it is stopped, holds back the submits, new windows and visits to other sites that `isHeld` picks. No look at an
 * element can tell that its handler will do one of these.
 */
export function holdBack(isHeld: (consequence: Consequence) => boolean): Guard {
  const held: Held[] = [];
  const invalid = new Set<HTMLInputElement>();
  latest?.abort(); // One that outlived its run must not be left inside this one's wrappers.
  const stopping = new AbortController();
  latest = stopping;
  const on = (source: EventTarget | undefined, type: string, listener: (event: Event) => unknown): void =>
    source?.addEventListener(type, listener, { capture: true, signal: stopping.signal });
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

  function onSubmit(event: Event): void {
    const [form, { submitter }] = [event.target as HTMLFormElement, event as SubmitEvent];
    const release = inPlace([form, submitter], () => HTMLFormElement.prototype.requestSubmit.call(form, submitter));
    if (!holds(consequenceOfSubmit(form, submitter), release)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
  }

  // A submit event leaves neither its shadow root nor its frame.
  const roots = new Set([document, ...treeOf(document.body).map((element) => element.getRootNode())]);
  for (const root of roots) {
    const view = (root as Document).defaultView;
    on(view ?? root, "submit", onSubmit);
    on(view ?? root, "invalid", ({ target }) => invalid.add(target as HTMLInputElement));
    if (!view) continue;
    // What follows the person's own click or key is theirs.
    for (const type of ["pointerdown", "keydown"]) {
      on(view, type, (event) => event.isTrusted && !closest(event.target as Element, OURS) && stopping.abort());
    }
    wrap(
      view.HTMLFormElement.prototype,
      "submit",
      (submit) =>
        function (this: HTMLFormElement) {
          if (
            !holds(
              consequenceOfSubmit(this),
              inPlace([this], () => submit.call(this)),
            )
          )
            submit.call(this);
        },
    );
    wrap(view, "open", (open) => (url = "", name = "_blank", features) => {
      const go = (): Window | null => open.call(view, url, name, features);
      return holds(consequenceOfVisit(new URL(url, view.document.baseURI).href, name || "_blank"), go) ? null : go();
    });
  }
  on(navigationOf(window), "navigate", (event) => {
    const { destination, userInitiated } = event as NavigateEvent;
    if (userInitiated || !event.cancelable || !destination.url.startsWith("http")) return;
    if (holds(consequenceOfVisit(destination.url), () => location.assign(destination.url))) event.preventDefault();
  });
  return { held, invalid, stop: () => stopping.abort() };
}

/** A script may make a form or a button only to submit it, and remove it at once. This puts them back for `submit`. */
function inPlace(elements: readonly (Element | null)[], submit: () => void): () => void {
  const parents = elements.map((element) => element?.parentNode);
  return () => {
    const gone = elements.filter(
      (element, index) => !element?.parentNode && element && parents[index]?.appendChild(element),
    );
    submit();
    for (const element of gone) element?.remove();
  };
}
