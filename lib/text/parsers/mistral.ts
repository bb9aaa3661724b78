import type { CallShape, ToolParser } from "../parser.js";
import { type BodyReader, defineParser, spacedJson } from "./define.js";
import { BARE_JSON_NAME, readJsonCalls, readWholeObject, renderer } from "./json.js";

const SHAPE: CallShape = {
  trigger: "[TOOL_CALLS]",
  before: (name) => `[TOOL_CALLS]${name}[ARGS]`,
  after: "",
  separator: "",
};

const read: BodyReader = (cursor) => {
  const name = cursor.take(/[\w.-]+/y);
  if (!name) return readJsonCalls(cursor);
  cursor.take(/\[CALL_ID\]\s*[\w-]*/y);
  cursor.take("[ARGS]");
  return [{ name, input: readWholeObject(cursor) }];
};

/** `[TOOL_CALLS]name[ARGS]{…}`. It also reads the older forms, with a call id or with a JSON list. */
export function mistralParser(): ToolParser {
  return defineParser({
    tags: [SHAPE.trigger, ""],
    resultTags: ["[TOOL_RESULTS]", "[/TOOL_RESULTS]"],
    dialect: {
      thinkTags: [["[THINK]", "[/THINK]"]],
      inner: ["[CALL_ID]", "[ARGS]"],
      bare: { openers: ["["], name: BARE_JSON_NAME },
    },
    shape: SHAPE,
    render: renderer(SHAPE, spacedJson),
    read,
  });
}
