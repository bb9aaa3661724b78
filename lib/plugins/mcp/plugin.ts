import type { Tool as ServerTool } from "@modelcontextprotocol/client";
import { type Schema, validate } from "../../core/schema/schema.js";
import type { Tool } from "../../core/tool.js";
import { assertPositive } from "../../core/values/checks.js";
import type { JsonObject } from "../../core/values/json.js";
import { Connection, type Server } from "./connection.js";
import { assignNames } from "./names.js";
import type { McpPlugin, McpSettings } from "./options.js";
import { toToolResult } from "./result.js";

/** @internal Connects to a server, and makes a plugin of its tools. */
export async function connect<App>(server: Server, settings: McpSettings<App>): Promise<McpPlugin<App>> {
  assertPositive(settings, "timeoutMs");
  const { prefix, needsApproval = true, timeoutMs = 60_000 } = settings;
  const names = new Map<string, string>();
  let tools: readonly Tool<App>[] = [];

  const toTool = (info: ServerTool): Tool<App, JsonObject> => ({
    name: names.get(info.name) ?? info.name,
    label: info.title ?? info.annotations?.title,
    description: info.description ?? info.title ?? "",
    input: lenient(info.inputSchema),
    timeoutMs: Number.POSITIVE_INFINITY, // The connection keeps the time.
    needsApproval:
      typeof needsApproval === "function" ? (input, context) => needsApproval(info, input, context) : needsApproval,
    async run(input, { signal, progress }) {
      const result = await connection.call(info, input, signal, ({ message, progress: done, total }) =>
        progress({ message, data: total === undefined ? { progress: done } : { progress: done, total } }),
      );
      return toToolResult(result);
    },
  });
  const connection: Connection = new Connection(server, timeoutMs, (listed) => {
    const byName = new Map(listed.map((info) => [info.name, info])); // Pages can overlap while a list changes.
    assignNames(names, [...byName.keys()], prefix);
    tools = Array.from(byName.values(), toTool);
  });

  const about = (await connection.open(settings.signal)).getServerVersion();
  const close = (): Promise<void> => {
    tools = [];
    return connection.close();
  };
  return {
    name: settings.name ?? `mcp:${prefix || `${about?.name ?? "server"} ${server.label}`}`,
    version: about?.version,
    // A getter and not a function, so that `createAgent` sees a clash at once.
    get tools() {
      return tools;
    },
    close,
    unload: close,
  };
}

/** A schema that cannot be checked here, such as one with a Python pattern, is left for the server to check. */
function lenient(schema: Schema): Schema {
  const check = async (value: unknown) => {
    const { problems } = await validate(schema, value).catch(() => ({ problems: undefined }));
    return problems === undefined ? { value } : { issues: [{ message: problems }] };
  };
  return { "~standard": { validate: check, jsonSchema: { input: () => schema as Record<string, unknown> } } };
}
