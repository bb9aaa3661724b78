import { useEffect, useState } from "react";

/** Rises when the page comes back from the back/forward cache, having heard nothing of its session meanwhile. */
export function useVisit(): number {
  const [visit, setVisit] = useState(0);
  useEffect(() => {
    const onShow = ({ persisted }: PageTransitionEvent): unknown => persisted && setVisit((count) => count + 1);
    addEventListener("pageshow", onShow);
    return () => removeEventListener("pageshow", onShow);
  }, []);
  return visit;
}
