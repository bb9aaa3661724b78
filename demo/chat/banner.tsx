import type { ReactNode } from "react";
import { Icon } from "../ui/icon.js";

interface BannerProps {
  text: string;
  isError?: boolean;
  action?: string;
  onAction(): void;
}

export function Banner({ text, isError, action, onAction }: BannerProps): ReactNode {
  return (
    <div role={isError ? "alert" : "status"} className={isError ? "banner error" : "banner"}>
      <Icon name="alert" />
      <p>{text}</p>
      {action && (
        <button type="button" onClick={onAction}>
          {action}
        </button>
      )}
    </div>
  );
}
