// Which of the page's registered tools the agent may have.
import type { JsonObject } from "../../core/values/json.js";
import { isSecret } from "../see/secrets.js";
import type { Sight } from "../see/sight.js";
import { controlsOf, toolFormsIn } from "./forms.js";
import { modelContext, offeredIn, type RegisteredTool } from "./model-context.js";
import { legalName } from "./names.js";
import { faultIn } from "./schema-fault.js";

export interface Listed {
  /** Its name, with a number if another frame has a tool of that name. */
  readonly key: string;
  /** For the model. */
  readonly name: string;
  readonly registered: RegisteredTool;
  readonly schema: JsonObject;
  readonly form?: Element;
  /** Why it cannot be used, for the model and the developer. */
  readonly refusal?: string;
}

/** This window's tools and then its frames', by name. Those that are off limits, or are our own, are not there at all. */
export async function listTools({ isOffLimits }: Sight): Promise<Listed[]> {
  const all = (await modelContext()?.getTools()) ?? [];
  const views = new Set([window, ...all.map((tool) => tool.window)]);
  const counts = new Map<string, number>();
  const taken = new Set<string>();

  return [...views].flatMap((view) => {
    const own = all.filter((tool) => tool.window === view).sort((a, b) => (a.name < b.name ? -1 : 1));
    if (!own.length || (view !== window && (!view.frameElement || isOffLimits(view.frameElement)))) return [];
    const toolForms = toolFormsIn(view.document);

    return own.flatMap((registered): Listed | [] => {
      const { name, inputSchema: schema = { type: "object" } } = registered;
      const count = (counts.get(name) ?? 0) + 1;
      counts.set(name, count);
      // Nothing says which of two forms of one name the browser took, so the rules hold for both.
      const forms = toolForms.filter((form) => form.getAttribute("toolname") === name);
      const fields = forms.flatMap(controlsOf).filter((control) => !control.matches("[type=hidden]"));
      if (offeredIn(view.document).has(name) || [...forms, ...fields].some(isOffLimits)) return [];

      const fault = faultIn(schema);
      const refusal = fields.some(isSecret)
        ? "its form has a field for a password, a card or a one-time code"
        : fault && `its input schema is unusable: ${fault}`;
      const key = count > 1 ? `${name} ${count}` : name;
      return { key, name: legalName(key, taken), registered, schema, form: forms[0], refusal };
    });
  });
}
