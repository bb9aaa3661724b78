import { ThreadPrimitive, unstable_useThreadMessageIds } from "@assistant-ui/react";
import { useVirtualizer } from "@tanstack/react-virtual";
import { useEffect, useRef } from "react";
import { mount } from "./app.jsx";
import { MESSAGES } from "./messages.jsx";

/** What its guide advises for thousands of messages. Nobody scrolls here, so the view always follows the end. */
function VirtualizedMessages() {
  const viewport = useRef(null);
  const ids = unstable_useThreadMessageIds();
  const virtualizer = useVirtualizer({
    count: ids.length,
    getItemKey: (index) => ids[index],
    getScrollElement: () => viewport.current,
    estimateSize: () => 100,
    scrollToFn() {}, // Its corrections would fight the observer below.
  });

  useEffect(() => {
    const scroller = viewport.current;
    const observer = new ResizeObserver(() => scroller.scrollTo(0, scroller.scrollHeight));
    observer.observe(scroller.firstElementChild, { box: "border-box" });
    return () => observer.disconnect();
  }, []);

  const rows = virtualizer.getVirtualItems();
  const paddingTop = rows[0]?.start ?? 0;
  const paddingBottom = virtualizer.getTotalSize() - (rows.at(-1)?.end ?? 0);
  return (
    <div className="viewport" ref={viewport}>
      <div className="messages" style={{ paddingTop, paddingBottom }}>
        {rows.map(({ key, index }) => (
          <div key={key} data-index={index} ref={virtualizer.measureElement}>
            <ThreadPrimitive.Unstable_MessageById messageId={key} components={MESSAGES} />
          </div>
        ))}
      </div>
    </div>
  );
}

mount(<VirtualizedMessages />);
