import type { Tags, ToolParser } from "../parser.js";
import { defineParser } from "./define.js";
import { readJsonCalls, renderer, tagShape } from "./json.js";

const TAGS: Tags = ["[TOOL_CALL]", "[/TOOL_CALL]"];

/** `[TOOL_CALL]{"name":…,"args":…}[/TOOL_CALL]`, for a model that has learnt no syntax of its own. */
export function tagParser(): ToolParser {
  const shape = tagShape(TAGS);
  return defineParser({ tags: TAGS, shape, render: renderer(shape, JSON.stringify), read: readJsonCalls });
}
