import type { ReactNode } from "react";
import type { Warning } from "tabagent";
import { Icon } from "../ui/icon.js";

export function Warnings({ warnings }: { warnings: readonly Warning[] }): ReactNode {
  if (!warnings.length) return null;
  return (
    <ul aria-label="Warnings">
      {warnings.map(({ message }) => (
        <li key={message} className="warning">
          <Icon name="alert" />
          {message}
        </li>
      ))}
    </ul>
  );
}
