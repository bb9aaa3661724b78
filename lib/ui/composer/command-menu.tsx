import type { ReactNode } from "react";
import type { Command } from "../../plugins/extensions/extension.js";
import type { PluginHost } from "../../plugins/extensions/host.js";
import { useSurroundings } from "../surroundings.js";

interface CommandMenuProps {
  /** An option's id is this and its command's name. */
  id: string;
  host: PluginHost;
  commands: readonly Command[];
  active: Command;
  onPick(name: string): void;
}

export function CommandMenu({ id, host, commands, active, onPick }: CommandMenuProps): ReactNode {
  const { labels } = useSurroundings();
  return (
    <div role="listbox" id={id} aria-label={labels.commands} className="ta-commands">
      {commands.map(({ name, description }) => (
        <button
          key={name}
          type="button"
          role="option"
          id={id + name}
          tabIndex={-1}
          aria-selected={name === active.name}
          onClick={() => onPick(name)}
        >
          <strong>/{name}</strong>
          <span>{description}</span>
          <kbd>{host.keybindings.find(({ command }) => command === `/${name}`)?.keys}</kbd>
        </button>
      ))}
    </div>
  );
}
