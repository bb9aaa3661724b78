import { type FormEvent, type KeyboardEvent, memo, type ReactNode, useEffect, useId, useRef, useState } from "react";
import type { PluginHost } from "tabagent/plugins";
import { updateSettings, useSettings } from "../settings.js";
import { IconButton, PickButton } from "../ui/buttons.js";
import { attempt, notify } from "../ui/notice.js";
import { changeUnsent, NOTHING, type Unsent, useUnsent } from "./unsent.js";

interface ComposerProps {
  sessionId: string;
  host: PluginHost;
  running: boolean;
  /** Resolves to the part that was not taken. */
  onSubmit(text: string, images: readonly File[]): Promise<Unsent>;
  onStop(): void;
}

export const Composer = memo(({ sessionId, host, running, onSubmit, onStop }: ComposerProps): ReactNode => {
  const { stream } = useSettings();
  const { text, images } = useUnsent(sessionId);
  const [cursor, setCursor] = useState(0);
  const box = useRef<HTMLTextAreaElement>(null);
  const menuId = useId();
  useEffect(() => {
    // On a touch screen, focusing would raise the keyboard over the conversation.
    if (matchMedia("(pointer: fine)").matches) box.current?.focus();
  }, []);
  useDrop(sessionId);

  const matches = /^\/\S*$/.test(text) ? host.commands.filter(({ name }) => name.startsWith(text.slice(1))) : [];
  const active = matches.at(cursor % matches.length);
  const isEmpty = !text.trim() && !images.length;
  const attach = (files: Iterable<File>): void => attachTo(sessionId, files);
  const type = (next: string): void => {
    changeUnsent(sessionId, () => ({ text: next }));
    setCursor(0);
  };

  const submit = async (event: FormEvent): Promise<void> => {
    event.preventDefault();
    if (isEmpty) return;
    changeUnsent(sessionId, () => NOTHING);
    let left: Unsent = { text, images };
    await attempt(async () => {
      left = await onSubmit(text, images);
    });
    changeUnsent(sessionId, (since) => ({ text: left.text + since.text, images: [...left.images, ...since.images] }));
  };

  const onKeyDown = (event: KeyboardEvent): void => {
    // Safari ends a composition before its Enter, and marks that key with code 229.
    if (event.nativeEvent.isComposing || event.keyCode === 229 || event.shiftKey) return;
    const { key } = event;
    if (active && (key === "ArrowDown" || key === "ArrowUp")) setCursor(cursor + (key === "ArrowDown" ? 1 : -1));
    else if (active && (key === "Tab" || (key === "Enter" && text !== `/${active.name}`))) type(`/${active.name} `);
    else if (key === "Enter") submit(event);
    else if (key === "Escape" && running) onStop();
    else return;
    event.preventDefault();
  };

  return (
    <form className="composer" onSubmit={submit}>
      {active && (
        <div role="listbox" id={menuId} aria-label="Commands" className="commands">
          {matches.map(({ name, description }) => (
            <button
              key={name}
              type="button"
              role="option"
              id={menuId + name}
              tabIndex={-1}
              aria-selected={name === active.name}
              onClick={() => {
                type(`/${name} `);
                box.current?.focus();
              }}
            >
              <strong>/{name}</strong>
              <span>{description}</span>
              <kbd>{host.keybindings.find(({ command }) => command === `/${name}`)?.keys}</kbd>
            </button>
          ))}
        </div>
      )}
      {images.length > 0 && (
        <ul className="attachments" aria-label="Attached images">
          {images.map((image, index) => (
            <li key={index}>
              <span>{image.name}</span>
              <IconButton
                icon="close"
                label={`Remove ${image.name}`}
                onClick={() => changeUnsent(sessionId, () => ({ images: images.toSpliced(index, 1) }))}
              />
            </li>
          ))}
        </ul>
      )}
      <textarea
        ref={box}
        aria-label="Message"
        aria-controls={active && menuId}
        aria-activedescendant={active && menuId + active.name}
        rows={1}
        placeholder={running ? "Steer the agent while it works" : "Ask about your files"}
        value={text}
        onChange={(event) => type(event.target.value)}
        onKeyDown={onKeyDown}
        onPaste={(event) => attach(event.clipboardData.files)}
      />
      <div className="composer-bar">
        <PickButton icon="image" label="Attach images" accept="image/*" onPick={attach} />
        <label className="switch">
          <input
            type="checkbox"
            role="switch"
            aria-checked={stream}
            checked={stream}
            onChange={() => updateSettings({ stream: !stream })}
          />
          Streaming
        </label>
        {running && <IconButton icon="stop" label="Stop" className="stop" onClick={onStop} />}
        <IconButton
          icon="send"
          label={running ? "Steer" : "Send"}
          type="submit"
          className="primary"
          disabled={isEmpty}
        />
      </div>
    </form>
  );
});

function attachTo(sessionId: string, files: Iterable<File>): void {
  for (const file of files) {
    if (file.type.startsWith("image/")) changeUnsent(sessionId, ({ images }) => ({ images: [...images, file] }));
    else notify(`Only images can be attached. Add ${file.name} under Files.`);
  }
}

/** Takes files dropped outside the Files panel, which the browser would otherwise open. */
function useDrop(sessionId: string): void {
  useEffect(() => {
    const onDrag = (event: DragEvent): void => {
      if (event.defaultPrevented || !event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      if (event.type === "drop") attachTo(sessionId, event.dataTransfer.files);
    };
    const listening = new AbortController();
    for (const type of ["dragover", "drop"] as const) addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  }, [sessionId]);
}
