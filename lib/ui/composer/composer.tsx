// This folder is where the person writes: the text box, attachments, slash commands and widgets. What is not sent yet
// is kept across page loads.
import { type KeyboardEvent, memo, type ReactNode, type RefObject, useId, useState } from "react";
import { messageOf } from "../../core/values/errors.js";
import type { PluginHost } from "../../plugins/extensions/host.js";
import { Button } from "../controls/buttons.js";
import { TextBox } from "../controls/text-box.js";
import { useSurroundings } from "../surroundings.js";
import { AttachButton, Attachments, useAttach, whenAttached } from "./attachments.js";
import { CommandMenu } from "./command-menu.js";
import { type Attachment, changeUnsent, NOTHING, settleUnsent, takeUnsent, type Unsent, useUnsent } from "./unsent.js";

interface ComposerProps {
  box: RefObject<HTMLTextAreaElement | null>;
  sessionId: string;
  host: PluginHost | undefined;
  isRunning: boolean;
  controls: ReactNode;
  /** Resolves to the part that was not taken. */
  onSubmit(text: string, files: readonly Attachment[]): Promise<Unsent>;
  onStop(): void;
}

/** Does nothing on a touch screen, where the keyboard would rise over the conversation. Returns whether it focused. */
export function focusBox(box: HTMLElement | null | undefined): boolean {
  if (!box || globalThis.matchMedia?.("(pointer: coarse)").matches) return false;
  box.focus({ preventScroll: true });
  return true;
}

export const Composer = memo((props: ComposerProps): ReactNode => {
  const { box, sessionId, host, isRunning, controls, onSubmit, onStop } = props;
  const { labels, notify } = useSurroundings();
  const { text, files } = useUnsent(sessionId);
  const attach = useAttach(sessionId);
  const [cursor, setCursor] = useState(0);
  const menuId = useId();

  const matches = (/^\/\S*$/.test(text) && host?.commands.filter(({ name }) => name.startsWith(text.slice(1)))) || [];
  const active = matches.at(cursor % matches.length);
  const type = (next: string): void => {
    changeUnsent(sessionId, () => ({ text: next }));
    setCursor(0);
  };
  const complete = (name: string): void => {
    type(`/${name} `);
    box.current?.focus();
  };

  const submit = async (): Promise<void> => {
    await whenAttached();
    const message = takeUnsent(sessionId);
    if (message === NOTHING) return;
    focusBox(box.current); // The button is about to be disabled.
    const left = await onSubmit(message.text, message.files).catch((error: unknown) => {
      notify(messageOf(error));
      return message;
    });
    settleUnsent(sessionId, message, left);
  };

  const onKey = (event: KeyboardEvent): void => {
    const { key } = event;
    if (active && (key === "ArrowDown" || key === "ArrowUp")) setCursor(cursor + (key === "ArrowDown" ? 1 : -1));
    else if (active && (key === "Tab" || (key === "Enter" && text !== `/${active.name}`))) complete(active.name);
    else if (key === "Enter") submit();
    else if (key === "Escape" && isRunning) onStop();
    else return;
    event.preventDefault();
  };

  // No part of the chat is a form, since the app may put the chat inside one.
  return (
    <div className="ta-composer" part="composer">
      {host && active && <CommandMenu id={menuId} host={host} commands={matches} active={active} onPick={complete} />}
      <Attachments sessionId={sessionId} files={files} onRemove={() => focusBox(box.current)} />
      <TextBox
        box={box}
        part="input"
        aria-label={labels.message}
        aria-controls={active && menuId}
        aria-activedescendant={active && menuId + active.name}
        placeholder={isRunning ? labels.placeholderRunning : labels.placeholder}
        value={text}
        onText={type}
        onKey={onKey}
        // Office programs copy a picture of the text along with the text.
        onPaste={({ clipboardData }) => clipboardData.types.includes("text/rtf") || attach(clipboardData.files)}
      />
      <div className="ta-composer-bar">
        <AttachButton onPick={attach} />
        <div className="ta-app">{controls}</div>
        {isRunning && (
          <Button
            icon="stop"
            label={labels.stop}
            className="ta-stop"
            onClick={() => {
              focusBox(box.current);
              onStop();
            }}
          />
        )}
        <Button
          onClick={submit}
          icon="send"
          label={isRunning ? labels.steer : labels.send}
          className="ta-primary"
          part="send"
          disabled={!text.trim() && !files.length}
        />
      </div>
    </div>
  );
});
