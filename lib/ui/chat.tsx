import { type ReactNode, useCallback, useMemo, useState } from "react";
import { lazy } from "../core/values/lazy.js";
import { newId } from "../runtime/ids.js";
import type * as list from "./chat-list.js";
import { Button } from "./controls/buttons.js";
import { Conversation } from "./conversation/conversation.js";
import { ENGLISH, type Labels } from "./labels.js";
import type { ChatProps } from "./props.js";
import { adoptStyles } from "./style/adopt.js";
import styles from "./style/sheet.js";
import { type Surroundings, SurroundingsContext } from "./surroundings.js";
import { useCurrentSession } from "./use-current-session.js";
import { useLatest } from "./use-latest.js";
import { useVisit } from "./use-visit.js";

const loadList = lazy(() => import("./chat-list.js"));

/** A whole chat with an agent. It fills its parent, and brings its own styles. A server draws only its empty frame. */
export function Chat<App = unknown>(props: ChatProps<App>): ReactNode {
  const [isStyled, setStyled] = useState(false);
  const style = useCallback((frame: HTMLElement | null) => {
    if (!frame) return;
    adoptStyles(frame, styles);
    setStyled(true);
  }, []);
  const name = props.labels?.title ?? ENGLISH.title;
  return (
    // biome-ignore lint/a11y/useSemanticElements: pages style their own sections, and that would reach this one.
    <div ref={style} role="region" aria-label={name} part="chat" className={`tabagent ${props.className ?? ""}`}>
      {/* A chat only passes `app` along, so past this point its type does not matter. */}
      {isStyled && <Content {...(props as ChatProps)} />}
    </div>
  );
}

function Content(props: ChatProps): ReactNode {
  const { agent, header = true, onClose, raw, paintsImages } = props;
  const [id, moveTo] = useCurrentSession(props.session, props.onSessionChange);
  const visit = useVisit();
  const [listing, setListing] = useState<typeof list>();
  const isListing = !!listing;
  const [hasMoved, setMoved] = useState(false);
  const [notice, setNotice] = useState({ id, text: "" });

  // By its words, so that labels written inline do not draw every message again.
  const words = JSON.stringify(props.labels ?? {});
  const labels = useMemo((): Labels => ({ ...ENGLISH, ...JSON.parse(words) }), [words]);
  const notify = useCallback((text: string) => setNotice({ id, text }), [id]);
  const latest = useLatest(props);
  const surroundings = useMemo<Surroundings>(
    () => ({ labels, raw, paintsImages, notify, onAttach: (file) => latest.current.onAttach?.(file) }),
    [labels, raw, paintsImages, notify],
  );

  const open = useCallback(
    (next: string) => {
      setListing(undefined);
      setMoved(true);
      moveTo(next);
    },
    [moveTo],
  );
  const shownNotice = notice.id === id && notice.text;

  return (
    <SurroundingsContext.Provider value={surroundings}>
      {header && (
        <div className="ta-header" part="header">
          <h2>{labels.title}</h2>
          <Button icon="plus" label={labels.newChat} action={() => open(newId())} />
          <Button
            icon="history"
            label={labels.chats}
            aria-expanded={isListing}
            action={async () => setListing(listing ? undefined : await loadList())}
          />
          {onClose && <Button icon="close" label={labels.close} action={onClose} />}
        </div>
      )}
      <div className="ta-body">
        <div role="status" className={shownNotice ? "ta-notice" : undefined}>
          {shownNotice && (
            <>
              <p dir="auto">{shownNotice}</p>
              <Button icon="close" label={labels.dismiss} action={() => notify("")} />
            </>
          )}
        </div>
        {listing && (
          <listing.ChatList agent={agent} currentId={id} onOpen={open} onCurrentGone={() => moveTo(newId())} />
        )}
        <Conversation
          {...props}
          key={`${visit}/${id}`}
          id={id}
          isHidden={isListing}
          autoFocus={props.autoFocus || (hasMoved && !isListing)}
          onOpen={open}
        />
      </div>
    </SurroundingsContext.Provider>
  );
}
