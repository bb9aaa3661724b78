// A page load ends the run in the middle of a call. The tab notes what the call had come to, for the next page to report.
import { tabNotes } from "../../runtime/notes.js";
import { sleep } from "../../runtime/time.js";
import { navigationOf } from "./consequence.js";

export interface NavigateEvent extends Event {
  readonly navigationType: string;
  readonly destination: { readonly url: string; readonly sameDocument: boolean };
  readonly downloadRequest: string | null;
  readonly userInitiated: boolean;
}

interface Departure {
  readonly callId: string;
  /** Whether the action itself reloaded the page. */
  readonly reloads: boolean;
  readonly at: number;
}

const NOTE = "page/departure";

export interface DepartureWatch {
  /** Whether a page load has begun, and has not been called off. */
  readonly isLeaving: boolean;
  readonly hasDownloaded: boolean;
  /** Resolves once the load is called off, or after `ms`. If the page goes, it never does. */
  untilStaying(ms: number, signal: AbortSignal): Promise<void>;
  stop(): void;
}

export function watchDeparture(callId: string): DepartureWatch {
  const at = Date.now();
  const stopping = new AbortController();
  const on = (source: EventTarget | undefined, type: string, listener: (event: Event) => void): void =>
    source?.addEventListener(type, listener, { signal: stopping.signal });
  const watch = {
    isLeaving: false,
    hasDownloaded: false,
    async untilStaying(ms: number, signal: AbortSignal): Promise<void> {
      for (let waited = 0; watch.isLeaving && waited < ms; waited += 100) await sleep(100, signal);
    },
    stop: () => stopping.abort(),
  };
  /** Whether the person has gone somewhere, which says nothing of how the action ended. */
  let isPersons = false;
  let hasLeft = false;
  const leave = (reloads: boolean): void => {
    watch.isLeaving = hasLeft = true;
    tabNotes.set(NOTE, isPersons ? undefined : ({ callId, reloads, at } satisfies Departure));
  };

  const navigation = navigationOf(window);
  on(navigation, "navigate", (event) => {
    const { destination, downloadRequest, navigationType, userInitiated } = event as NavigateEvent;
    // Chromium calls a submit by a script's click user-initiated too, so the first load is taken as the action's.
    isPersons ||= userInitiated && (hasLeft || navigationType === "traverse");
    watch.hasDownloaded ||= downloadRequest !== null;
    const loadsPage = !destination.sameDocument && downloadRequest === null && destination.url.startsWith("http");
    if (loadsPage && !event.defaultPrevented) leave(navigationType === "reload");
  });
  // It was cancelled, or the page's router took it.
  for (const type of ["navigateerror", "navigatesuccess"]) {
    on(navigation, type, () => {
      watch.isLeaving = false;
      tabNotes.set(NOTE, undefined);
    });
  }
  on(window, "beforeunload", () => watch.isLeaving || leave(false));
  return watch;
}

/** Whether this page is where the call led. If not, a reload or a crash cut the call off, at a point that nobody knows. */
export function hasArrivedBy(callId: string): boolean {
  const departure = tabNotes.get<Departure>(NOTE);
  const [load] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  // A page from the back/forward cache still has the type of its first load, which came before the call.
  const wasReloaded = load?.type === "reload" && performance.timeOrigin > (departure?.at ?? 0);
  return departure?.callId === callId && (!wasReloaded || departure.reloads);
}
