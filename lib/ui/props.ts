import type { ReactNode } from "react";
import type { Agent } from "../core/agent.js";
import type { RunOptions } from "../core/run.js";
import type { AgentEvent } from "../core/values/events.js";
import type { Pending } from "../core/values/question.js";
import type { PluginHost } from "../plugins/extensions/host.js";
import type { Labels } from "./labels.js";
import type { Renderer } from "./renderer.js";

export interface ChatProps<App = unknown> {
  /** Make it outside the component, or in `useMemo`. */
  readonly agent: Agent<App>;
  /** The session to show first. The chat remembers where the person went from there. Default: `"main"`. */
  readonly session?: string;
  /** Hears of a move to another session. Given together with `session`, the app decides which one is shown. */
  readonly onSessionChange?: (id: string) => void;
  /** For every run. */
  readonly runOptions?: RunOptions<App>;
  /** Hears the events of the shown session's runs. */
  readonly onEvent?: (event: AgentEvent) => unknown;
  /** Gets each file that is picked, pasted or dropped. Text that it returns goes into the box, in place of the file. */
  readonly onAttach?: (file: File) => string | undefined | Promise<string | undefined>;
  /** Prompts to offer in an empty chat. */
  readonly suggestions?: readonly string[];
  /** Words in place of the English ones. */
  readonly labels?: Partial<Labels>;
  /** The app's own views of tool calls. */
  readonly renderers?: readonly Renderer[];
  /** Brings slash commands, shortcuts and widgets. */
  readonly host?: PluginHost<App>;
  /** Gives the reason why an approval may only be denied just now, if there is one. */
  readonly whyNotAllow?: (pending: Pending) => string | undefined;
  /** `false` leaves out the title, the list of chats and the button for a new one. */
  readonly header?: boolean;
  /** Adds a close button to the header. */
  readonly onClose?: () => void;
  /** Shows replies as the model wrote them, with no Markdown. */
  readonly raw?: boolean;
  /** Puts the focus in the text box at first, except on a touch screen. */
  readonly autoFocus?: boolean;
  readonly className?: string;
  /** The app's own controls, shown beside the attach button. */
  readonly controls?: ReactNode;
  /** Shown above the text box. */
  readonly children?: ReactNode;
  /** @internal See `Surroundings`. */
  readonly paintsImages?: boolean;
}
