import type { ReactNode } from "react";
import { observable } from "../observable.js";
import { Icon } from "./icon.js";

const notice = observable("");

export const notify = notice.set;

/** Does what the person asked for, and tells them if it fails. */
export async function attempt(action: () => unknown): Promise<void> {
  try {
    await action();
  } catch (error) {
    // The person closed a picker.
    if ((error as Error).name !== "AbortError") notify((error as Error).message);
  }
}

export function Notice(): ReactNode {
  const text = notice.use();
  return (
    <div role="status" className={text ? "notice" : undefined}>
      {text && (
        <>
          <p>{text}</p>
          <button type="button" className="icon-button" aria-label="Dismiss" onClick={() => notify("")}>
            <Icon name="close" />
          </button>
        </>
      )}
    </div>
  );
}
