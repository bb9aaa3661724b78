import { AgentError, messageOf } from "../../core/values/errors.js";
import { isObject } from "../../core/values/json.js";
import type { Extension } from "./extension.js";

/**
 * Imports a module whose default export is a plugin, or a function that makes one. The module runs with all the rights
 * of the app. A relative URL starts from the page.
 */
export async function importPlugin<App = unknown>(url: string | URL): Promise<Extension<App>> {
  try {
    const { href } = new URL(url, globalThis.location?.href);
    const { default: exported }: { default?: unknown } = await import(
      /* @vite-ignore */ /* webpackIgnore: true */ href
    );
    const plugin: unknown = typeof exported === "function" ? await exported() : exported;
    if (!isObject(plugin) || typeof plugin.name !== "string" || !plugin.name) {
      throw new Error("its default export must be a plugin with a name, or a function that makes one");
    }
    return plugin as unknown as Extension<App>;
  } catch (cause) {
    throw new AgentError("invalid_config", `Cannot import a plugin from ${url}: ${messageOf(cause)}`, { cause });
  }
}
