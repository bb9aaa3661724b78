import { type ComponentProps, type ReactNode, type SyntheticEvent, useRef, useState } from "react";
import { messageOf } from "../../core/values/errors.js";
import { useSurroundings } from "../surroundings.js";
import { Icon, type IconName } from "./icon.js";

/** Gives a handler that tells the person if the action fails. Until it is done, a second click does nothing. */
export function useAction(action: () => unknown): (event: SyntheticEvent) => Promise<void> {
  const { notify } = useSurroundings();
  const isBusy = useRef(false);
  return async (event) => {
    event.preventDefault();
    if (isBusy.current) return;
    isBusy.current = true;
    try {
      await action();
    } catch (error) {
      notify(messageOf(error));
    }
    isBusy.current = false;
  };
}

interface ButtonProps extends ComponentProps<"button"> {
  /** With an icon, the label is the button's name and tooltip. */
  icon?: IconName;
  label: string;
  action?(): unknown;
}

export function Button({ icon, label, action, className = "", ...props }: ButtonProps): ReactNode {
  const onClick = useAction(() => action?.());
  const own = icon ? { "aria-label": label, title: label, className: `ta-icon-button ${className}` } : { className };
  return (
    <button type="button" onClick={action && onClick} {...own} {...props}>
      {icon ? <Icon name={icon} /> : label}
    </button>
  );
}

export function CopyButton({ text, label }: { text(): string; label?: string }): ReactNode {
  const { labels, notify } = useSurroundings();
  const [isCopied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text());
    } catch {
      return notify(labels.cannotCopy);
    }
    setCopied(true);
    setTimeout(setCopied, 1500, false);
  };
  return (
    <Button
      icon={isCopied ? "check" : "copy"}
      label={isCopied ? labels.copied : (label ?? labels.copy)}
      action={copy}
    />
  );
}
