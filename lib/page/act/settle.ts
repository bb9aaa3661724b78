import { sleep } from "../../runtime/time.js";
import { closest, OURS } from "../dom.js";
import { BEAT_MS } from "./acting.js";
import { isShown, treeOf } from "./elements.js";

const QUIET_MS = 100;
const LIMIT_MS = 4000;
/** A longer timer or animation is a toast's or a poll's, and no step of the page's answer. */
const BRIEF_MS = 1000;
/** What changes, or is fetched, more often than this is a ticker or a poll. */
const MOST_CHANGES = 8;
const MOST_REQUESTS = 3;

export interface ActivityWatch {
  /** Resolves once the page has finished reacting, to a note for the model if it gave up waiting. */
  settled(signal: AbortSignal): Promise<string | undefined>;
  /** Undoes whatever the watch set up. */
  stop(): void;
}

/** Call it before an action. */
export function watchActivity(): ActivityWatch {
  const stopping = new AbortController();
  const pending = new Set<unknown>();
  const counts = new Map<unknown, number>();
  const roots = new Set<Document | ShadowRoot>();
  let lastChange = 0;
  /** A timer is waited for if it is shorter than this: one that the action set, or the remainder of such a one. */
  let timerLimit = BRIEF_MS + 1;

  const count = (key: unknown): number => counts.set(key, (counts.get(key) ?? 0) + 1).get(key) ?? 0;
  const finish = (work: unknown): void => {
    if (pending.delete(work)) lastChange = performance.now();
  };
  const on = (target: EventTarget | null, type: string, listener: () => void): void =>
    target?.addEventListener(type, listener, { signal: stopping.signal });

  /** A wrapper that the page has since wrapped stays in place, and only passes calls on. */
  function wrap<Owner extends object>(
    owner: Owner,
    name: keyof Owner,
    around: (call: (...args: unknown[]) => unknown, args: unknown[], self: unknown) => unknown,
  ): void {
    const own = owner[name] as () => unknown;
    const wrapper = new Proxy(own, {
      apply(_, self, args) {
        const call = (...given: unknown[]): unknown => Reflect.apply(own, self, given);
        return stopping.signal.aborted ? call(...args) : around(call, args, self);
      },
    });
    Reflect.set(owner, name, wrapper);
    stopping.signal.addEventListener("abort", () => owner[name] === wrapper && Reflect.set(owner, name, own));
  }

  /** A request counts until its answer begins, so that a stream does not hold the watch. */
  function watchCalls(view: typeof window): void {
    wrap(view, "fetch", (call, args) => {
      const request = call(...args) as Promise<Response>;
      if (count(String(Object(args[0]).url ?? args[0]).split("?")[0]) <= MOST_REQUESTS) pending.add(request);
      return request.finally(() => finish(request));
    });
    wrap(view.XMLHttpRequest.prototype, "send", (call, args, request) => {
      if (count("XMLHttpRequest") <= MOST_CHANGES) pending.add(request);
      for (const type of ["progress", "loadend"]) on(request as EventTarget, type, () => finish(request));
      return call(...args);
    });
    wrap(view, "setTimeout", (call, args) => {
      const [handler, delay, ...rest] = args;
      if (typeof handler !== "function" || !(Number(delay) > BEAT_MS && Number(delay) < timerLimit))
        return call(...args);
      const run = (): void => {
        const outer = timerLimit;
        timerLimit = Number(delay);
        finish(id);
        try {
          handler.apply(view, rest);
        } finally {
          timerLimit = outer;
        }
      };
      const id = call(run, delay);
      pending.add(id);
      return id;
    });
    for (const name of ["clearTimeout", "clearInterval"] as const)
      wrap(view, name, (call, args) => {
        pending.delete(args[0]);
        return call(...args);
      });
  }

  const observer = new MutationObserver((records) => {
    const targets = new Set<Node>();
    for (const { target, addedNodes, removedNodes, attributeName } of records) {
      const element = target.nodeType === Node.ELEMENT_NODE ? (target as Element) : target.parentElement;
      const nodes = [...addedNodes, ...removedNodes] as Element[];
      if ((element && closest(element, OURS)) || nodes.some((node) => node.matches?.(OURS))) continue;
      targets.add(element ?? target);
      for (const node of addedNodes as Iterable<Element>) if (node.children) watchTree(node, true);
      if (attributeName === "src" && element?.matches("iframe")) pending.add(element);
    }
    for (const target of targets) if (count(target) <= MOST_CHANGES) lastChange = performance.now();
  });

  function watchRoot(root: Document | ShadowRoot | null): void {
    if (!root || roots.has(root)) return;
    roots.add(root);
    observer.observe(root, { subtree: true, childList: true, attributes: true, characterData: true });
    const view = (root as Document).defaultView;
    if (view) watchCalls(view);
  }

  function watchTree(top: Element, isNew: boolean): void {
    for (const element of treeOf(top)) {
      if (element.shadowRoot && !closest(element, OURS)) watchRoot(element.shadowRoot);
      if (element.localName !== "iframe") continue;
      const frame = element as HTMLIFrameElement;
      const inner = frame.contentDocument;
      if (isNew && (frame.srcdoc || /^http/.test(frame.src)) && inner?.URL === "about:blank" && isShown(frame))
        pending.add(frame);
      watchRoot(inner);
      on(inner?.defaultView ?? null, "beforeunload", () => pending.add(frame));
      on(frame, "load", () => {
        finish(frame);
        watchRoot(frame.contentDocument);
      });
    }
  }

  const inProgress = (): unknown[] =>
    [...roots].flatMap((root): unknown[] => [
      ...[...root.querySelectorAll("[aria-busy=true]")].filter((one) => isShown(one) && !closest(one, OURS)),
      ...root.getAnimations().filter(({ playState, effect }) => {
        const target = (effect as KeyframeEffect | null)?.target;
        return (
          playState === "running" &&
          Number(effect?.getComputedTiming().endTime) <= BRIEF_MS &&
          target &&
          !closest(target, OURS)
        );
      }),
    ]);

  watchRoot(document);
  watchTree(document.documentElement, false);
  const earlier = new Set(inProgress());

  return {
    async settled(signal) {
      const start = performance.now();
      lastChange = start;
      while (performance.now() - start < LIMIT_MS) {
        await sleep(BEAT_MS, signal);
        timerLimit = 0;
        if (pending.size || inProgress().some((one) => !earlier.has(one))) lastChange = performance.now();
        if (performance.now() - lastChange >= QUIET_MS) return undefined;
      }
      return "The page is still busy, so read it again before you rely on this.";
    },
    stop() {
      stopping.abort();
      observer.disconnect();
    },
  };
}
