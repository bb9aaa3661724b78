import type { ReactNode } from "react";
import type { WidgetView } from "../../plugins/extensions/extension.js";
import { Icon } from "../controls/icon.js";

export function Widgets({ widgets }: { widgets: readonly WidgetView[] }): ReactNode {
  return widgets.map(({ name, title, items }) => (
    <details key={name} className="ta-widget" open>
      <summary>
        <Icon name="chevron" />
        {title}
      </summary>
      <ul aria-label={title} tabIndex={0}>
        {items.map(({ text, icon, status }, index) => (
          <li key={index} data-status={status}>
            {icon && (
              <span role="img" aria-label={status?.replaceAll("_", " ") ?? icon}>
                {icon}
              </span>
            )}
            {text}
          </li>
        ))}
      </ul>
    </details>
  ));
}
