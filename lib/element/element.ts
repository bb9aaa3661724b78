import { createElement } from "react";
import { createRoot, type Root } from "react-dom/client";
import type { Agent } from "../core/agent.js";
import type { RunOptions } from "../core/run.js";
import type { Tool } from "../core/tool.js";
import type { AgentEvent } from "../core/values/events.js";
import type { PageOptions } from "../page/options.js";
import type { Labels } from "../ui/labels.js";
import { adoptStyles } from "../ui/style/adopt.js";
import chatStyles from "../ui/style/sheet.js";
import type { DomRenderer } from "./dom-renderer.js";
import ownStyles from "./sheet.js";
import { View } from "./view.js";

const TEXTS = {
  provider: "provider",
  baseUrl: "base-url",
  model: "model",
  instructions: "instructions",
  session: "session",
  theme: "theme",
};
const FLAGS = ["floating", "open"];
/** These are properties. The last three may also be attributes. */
const VALUES = ["agent", "tools", "renderers", "runOptions", "labels", "suggestions", "page"];

/** A server has no `HTMLElement`. */
const Base = (globalThis.HTMLElement ?? Object) as typeof HTMLElement;

type RunEvents = { [Event in Exclude<AgentEvent, { type: "change" }> as Event["type"]]: CustomEvent<Event> };

/** Each of the run's events is dispatched under its own type, with itself as `detail`. They do not bubble. */
export class TabAgentElement extends Base {
  /** @internal */
  static readonly observedAttributes = [...Object.values(TEXTS), ...FLAGS, "labels", "suggestions", "page"];

  /** Takes the place of `provider`, `baseUrl` and `model`. */
  declare agent?: Agent<never>;
  /** Added to the agent's own. */
  declare tools?: readonly Tool<never>[];
  declare renderers?: readonly DomRenderer[];
  declare runOptions?: RunOptions;
  declare labels?: Partial<Labels & PageOptions["labels"]>;
  declare suggestions?: readonly string[];
  /** Lets the agent see and operate the page. As an attribute, its value is the `root`. */
  declare page?: boolean | PageOptions;
  declare provider: string;
  declare baseUrl: string;
  declare model: string;
  declare instructions: string;
  declare session: string;
  declare theme: string;
  declare floating: boolean;
  /** Whether a floating chat shows its panel. */
  declare open: boolean;

  declare addEventListener: (<Type extends keyof RunEvents>(
    type: Type,
    listener: (event: RunEvents[Type]) => unknown,
    options?: boolean | AddEventListenerOptions,
  ) => void) &
    HTMLElement["addEventListener"];

  readonly #values: Record<string, unknown> = {};
  readonly #shadow = this.attachShadow({ mode: "open" });
  #root?: Root;
  #isScheduled = false;

  constructor() {
    super();
    // The page sees these as keys on one element, and would take them for its own shortcuts.
    for (const type of ["keydown", "keyup", "keypress"]) {
      this.#shadow.addEventListener(type, (event) => isTyping(event as KeyboardEvent) && event.stopPropagation());
    }
  }

  /** @internal */
  connectedCallback(): void {
    // A value that was set before this class was defined hides its accessor.
    for (const name of [...VALUES, ...Object.keys(TEXTS), ...FLAGS].filter((name) => Object.hasOwn(this, name))) {
      const value: unknown = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    adoptStyles(this.#shadow, chatStyles + ownStyles);
    this.#update();
  }

  /** @internal */
  disconnectedCallback(): void {
    this.#update();
  }

  /** @internal */
  attributeChangedCallback(name: string, _old: string | null, text: string | null): void {
    if (VALUES.includes(name)) this.#values[name] = fromAttribute(name, text);
    this.#update();
  }

  /** Later, so that changes made together are drawn together, and an element that is only moved keeps its state. */
  async #update(): Promise<void> {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    await pageScripts();
    this.#isScheduled = false;
    if (this.isConnected) {
      this.#root ??= createRoot(this.#shadow);
      this.#root.render(createElement(View, { element: this }));
    } else {
      this.#root?.unmount();
      this.#root = undefined;
    }
  }

  static {
    const define = (name: string, accessors: PropertyDescriptor & ThisType<TabAgentElement>): unknown =>
      Object.defineProperty(TabAgentElement.prototype, name, accessors);
    for (const name of VALUES) {
      define(name, {
        get() {
          return this.#values[name];
        },
        set(value: unknown) {
          // A framework sets the property where its template has an attribute.
          this.#values[name] = typeof value === "string" ? fromAttribute(name, value) : value;
          this.#update();
        },
      });
    }
    for (const [name, attribute] of Object.entries(TEXTS)) {
      define(name, {
        get() {
          return this.getAttribute(attribute) ?? "";
        },
        set(text: string | undefined) {
          if (text) this.setAttribute(attribute, text);
          else this.removeAttribute(attribute);
        },
      });
    }
    for (const name of FLAGS) {
      define(name, {
        get() {
          return this.hasAttribute(name);
        },
        set(isOn: unknown) {
          this.toggleAttribute(name, !!isOn || isOn === "");
        },
      });
    }
  }
}

function isTyping({ target, key, ctrlKey, metaKey }: KeyboardEvent): boolean {
  const isOurs = (target as Node).getRootNode() instanceof ShadowRoot;
  return (
    isOurs && (target as Element).matches("input, textarea") && !/^(Tab|Escape)$/.test(key) && !ctrlKey && !metaKey
  );
}

function fromAttribute(name: string, text: string | null): unknown {
  if (name === "page")
    return text === null || text === "false" ? undefined : { root: text.replace(/^(true|page)$/, "") || undefined };
  try {
    return JSON.parse(text ?? "null") ?? undefined;
  } catch (error) {
    console.error(`<tab-agent> ignores "${name}", which is not JSON.`, error);
  }
}

/** Resolves once the page's own scripts have run. A run that went on before that would lack the tools that they set. */
async function pageScripts(): Promise<unknown> {
  const [load] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  if (document.readyState === "complete" || load?.domContentLoadedEventStart) return;
  return new Promise((resolve) => {
    for (const type of ["DOMContentLoaded", "load"]) addEventListener(type, resolve, { once: true });
  });
}
