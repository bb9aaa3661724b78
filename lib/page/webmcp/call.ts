// One call of a page's tool, as an action. The performer asks, acts at most once, and carries it across a page load.
import type { ToolContext, ToolResult } from "../../core/tool.js";
import type { JsonObject } from "../../core/values/json.js";
import { lazy } from "../../core/values/lazy.js";
import { clip, fill, paragraphs } from "../../core/values/text.js";
import { tabNotes } from "../../runtime/notes.js";
import { sleep } from "../../runtime/time.js";
import type { Operator } from "../operator.js";
import type { Action } from "../perform/action.js";
import { hasArrivedBy } from "../perform/departure.js";
import { perform } from "../perform/performer.js";
import { withoutSecrets } from "../see/secrets.js";
import type { Sight } from "../see/sight.js";
import { consequenceOfForm, submitsItself } from "./forms.js";
import { fillIn, invoke } from "./invoke.js";
import type { Listed } from "./listing.js";

interface Call {
  /** The tool as the page has it now. */
  find(sight: Sight): Promise<Listed | undefined>;
  readonly input: JsonObject;
  /** The schema that the core held the input to. After a page load it is not the tool's own. */
  readonly checkedBy: unknown;
}

/** What the latest call came to. A write to the log could not finish before the page goes, and a note does. */
interface Outcome {
  readonly callId: string;
  readonly isForm: boolean;
  readonly returned?: string;
  readonly hasFailed?: boolean;
}

const loadValidator = lazy(() => import("../../core/schema/validator.js"));

/** The latest call's input, as the core repaired it. Without the schema, the next page could not do that again. */
const INPUT = "page/webmcp-input";
const OUTCOME = "page/webmcp";
/** How long a page that has loaded may take to register a tool. */
const REGISTER_MS = 5000;
const LINKED_DATA_LENGTH = 12_000;

export async function callTool(operator: Operator, call: Call, context: ToolContext): Promise<ToolResult> {
  const { callId, signal, session } = context;
  const earlier = tabNotes.get<{ callId: string; input: JsonObject }>(INPUT);
  const input = earlier?.callId === callId ? earlier.input : call.input;
  tabNotes.set(INPUT, { callId, input });
  let outcome = context.checkpoint ? tabNotes.get<Outcome>(OUTCOME) : undefined;
  if (outcome?.callId !== callId) outcome = undefined;
  const note = (latest: Outcome): void => {
    outcome = latest;
    tabNotes.set(OUTCOME, latest);
  };

  const result = await perform(operator, context, async (scene): Promise<Action> => {
    const { key, registered, schema, form } = await untilRegistered(call, scene, signal);
    if (JSON.stringify(schema) !== JSON.stringify(call.checkedBy)) await assertFits(schema, input);
    const isConsequential = registered.annotations?.consequentialHint;
    // No target: a tool is known by its name, so its approval outlives a reload, which a ref does not.
    return {
      title: fill(scene.labels.pageTool, { name: registered.title ? `${registered.title} (${key})` : key }),
      consequence: (form && consequenceOfForm(form)) ?? (isConsequential ? { kind: "confirm" } : undefined),
      grant: `${key}: ${registered.description}`,
      async run() {
        if (form && !submitsItself(form)) return fillIn(registered, input, signal);
        const begun = { callId, isForm: !!form };
        note(begun);
        const { text, isError } = await invoke(registered, input, signal);
        note({ ...begun, returned: text && withoutSecrets(text), hasFailed: isError });
        return isError ? "The tool failed." : "The tool ran.";
      },
    };
  });

  const { isForm, returned, hasFailed } = outcome ?? {};
  const response = isForm && hasArrivedBy(callId) && linkedData((await operator.viewerOf(session)).sight);
  return {
    ...result,
    content: paragraphs(returned, response, result.content as string),
    error: result.error ?? (hasFailed ? "failed" : undefined),
  };
}

async function untilRegistered({ find }: Call, sight: Sight, signal: AbortSignal): Promise<Listed> {
  for (let waited = 0; waited < REGISTER_MS; waited += 200) {
    const listed = await find(sight);
    if (listed?.refusal) throw new Error(`Nothing was done, since ${listed.refusal}.`);
    if (listed) return listed;
    await sleep(200, signal);
  }
  throw new Error("Nothing was done, since the page has no such tool now.");
}

async function assertFits(schema: JsonObject, input: JsonObject): Promise<void> {
  const issues = (await loadValidator()).findIssues(schema, input);
  const problems = issues.map(({ path, message }) => [path?.join("."), message].filter(Boolean).join(": "));
  if (problems.length) throw new Error(["Invalid input. Correct it and call again.", ...problems].join("\n"));
}

/** In WebMCP, the response of a form that navigates is the first JSON-LD of the page that it leads to. */
function linkedData({ isOffLimits }: Sight): string | undefined {
  const script = document.querySelector('script[type="application/ld+json"]');
  return script && !isOffLimits(script)
    ? clip(withoutSecrets(script.textContent.trim()), LINKED_DATA_LENGTH)
    : undefined;
}
