import type { ReactNode } from "react";
import { Icon } from "../ui/icon.js";
import { oneAtATime } from "../ui/notice.js";

interface BannerProps {
  text: string;
  isError?: boolean;
  action?: string;
  onAction(): unknown;
}

export function Banner({ text, isError, action, onAction }: BannerProps): ReactNode {
  return (
    <div role={isError ? "alert" : "status"} className={isError ? "banner error" : "banner"}>
      <Icon name="alert" />
      <p>{text}</p>
      {action && (
        <button type="button" onClick={oneAtATime(onAction)}>
          {action}
        </button>
      )}
    </div>
  );
}
