import type { KeyboardEvent, ReactNode, Ref, TextareaHTMLAttributes } from "react";

interface TextBoxProps extends TextareaHTMLAttributes<HTMLTextAreaElement> {
  box?: Ref<HTMLTextAreaElement>;
  value: string;
  onText(text: string): void;
  /** Hears no key that is pressed with Shift, or that belongs to an input method. */
  onKey(event: KeyboardEvent): void;
}

/** Safari ends a composition before its Enter, and marks that key with code 229. */
export const isComposing = (event: KeyboardEvent): boolean => event.nativeEvent.isComposing || event.keyCode === 229;

/** Grows with its text, by a hidden copy of it in the wrapper. */
export function TextBox({ box, onText, onKey, ...props }: TextBoxProps): ReactNode {
  const onKeyDown = (event: KeyboardEvent): void => {
    if (!isComposing(event) && !event.shiftKey) onKey(event);
  };
  return (
    <div className="ta-text-box" data-text={props.value}>
      <textarea
        ref={box}
        rows={1}
        enterKeyHint="send"
        dir={props.value ? "auto" : undefined}
        onChange={(event) => onText(event.currentTarget.value)}
        onKeyDown={onKeyDown}
        {...props}
      />
    </div>
  );
}
