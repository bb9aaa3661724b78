import { type RefObject, useCallback, useEffect, useRef, useState } from "react";

interface Follow {
  readonly scroller: RefObject<HTMLDivElement | null>;
  readonly content: RefObject<HTMLDivElement | null>;
  readonly isFollowing: boolean;
  follow(): void;
}

/** Keeps the end of growing content in view, until the person scrolls up, and again once they come back down. */
export function useFollow(): Follow {
  const scroller = useRef<HTMLDivElement>(null);
  const content = useRef<HTMLDivElement>(null);
  const [isFollowing, setFollowing] = useState(true);

  useEffect(() => {
    const element = scroller.current;
    if (!element || !content.current || !globalThis.ResizeObserver) return;
    let top = element.scrollTop;
    let stuck = isFollowing;
    // Also read just before each jump, since a scroll event comes a frame late.
    const look = (): void => {
      const gap = element.scrollHeight - element.clientHeight - element.scrollTop;
      if (gap < 4) stuck = true;
      else if (element.scrollTop < top) stuck = false;
      top = element.scrollTop;
      setFollowing(stuck);
    };
    const observer = new ResizeObserver(() => {
      look();
      if (stuck) element.scrollTop = element.scrollHeight;
      top = element.scrollTop;
    });
    observer.observe(content.current);
    observer.observe(element);
    element.addEventListener("scroll", look);
    return () => {
      observer.disconnect();
      element.removeEventListener("scroll", look);
    };
  }, [isFollowing]);

  return { scroller, content, isFollowing, follow: useCallback(() => setFollowing(true), []) };
}
