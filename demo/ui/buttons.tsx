import { type ComponentProps, type ReactNode, useRef, useState } from "react";
import { Icon, type IconName } from "./icon.js";
import { attempt } from "./notice.js";

export function IconButton({
  icon,
  label,
  ...props
}: { icon: IconName; label: string } & ComponentProps<"button">): ReactNode {
  return (
    <button
      type="button"
      aria-label={label}
      title={label}
      {...props}
      className={`icon-button ${props.className ?? ""}`}
    >
      <Icon name={icon} />
    </button>
  );
}

export function CopyButton({ text, label = "Copy" }: { text(): string; label?: string }): ReactNode {
  const [copied, setCopied] = useState(false);
  const copy = async (): Promise<void> => {
    if (!navigator.clipboard) throw new Error("This page can copy only over https.");
    await navigator.clipboard.writeText(text());
    setCopied(true);
    setTimeout(setCopied, 1500, false);
  };
  return (
    <IconButton icon={copied ? "check" : "copy"} label={copied ? "Copied" : label} onClick={() => attempt(copy)} />
  );
}

interface PickProps {
  icon: IconName;
  label: string;
  accept?: string;
  onPick(files: File[]): unknown;
}

/** A button that opens the file picker. */
export function PickButton({ icon, label, accept, onPick }: PickProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const picked = (element: HTMLInputElement): void => {
    const files = [...(element.files ?? [])];
    element.value = ""; // So that the same file can be picked again.
    attempt(() => onPick(files));
  };
  return (
    <>
      <IconButton icon={icon} label={label} onClick={() => input.current?.click()} />
      <input ref={input} type="file" hidden multiple accept={accept} onChange={(event) => picked(event.target)} />
    </>
  );
}
