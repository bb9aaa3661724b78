// What becomes of a call that a server, or a parser for another syntax, has left in a reply's text or thinking.
import type { ModelRequest, Reply, ReplyCall } from "../core/engine.js";
import { isBlank } from "../core/values/message.js";
import { type Found, findCall, joined } from "./find-calls.js";
import { formatError } from "./parser.js";

type Request = Pick<ModelRequest, "tools" | "toolChoice" | "messages" | "output">;

const MISPLACED =
  "The call did not run: it was not made as a tool call. If you meant it, make it again. If not, give your answer.";

/** For a server with calls of its own. A stray one runs where it is surely meant, and is otherwise corrected. */
export function withStrayCalls(reply: Reply, request: Request): Reply {
  if (!lacksCalls(reply, request)) return reply;
  const { content, finishReason } = reply;
  const found = strayCallIn(reply, request);
  if (found?.calls && isMeant(found)) {
    const others = content.filter(({ type }) => type !== "text");
    const said = isBlank(reply) ? content : [...others, { type: "text", text: found.prose } as const];
    return { ...reply, content: [...said, ...found.calls] };
  }
  const draft = findCall(joined(content, "thinking"), request.tools);
  const doubt = (draft && isMeant(draft) && draft.name) || (finishReason === "tool_calls" && "unknown");
  const name = found?.name ?? (!wasCorrected(request) && doubt);
  return name ? plus(reply, { type: "tool_call", name, error: MISPLACED }) : reply;
}

/** For a model that was told how to write calls, and wrote one in another way. */
export function correctStrayCalls(reply: Reply, request: Request): Reply {
  const found = lacksCalls(reply, request) && request.toolChoice !== "none" && strayCallIn(reply, request);
  if (!found || !(found.isTagged || isMeant(found)) || (wasCorrected(request) && !found.calls)) return reply;
  return plus(reply, { type: "tool_call", ...formatError("it lacks the right tags", found.block) });
}

const plus = (reply: Reply, call: ReplyCall): Reply => ({ ...reply, content: [...reply.content, call] });

/** Anything else may be an example, a draft or a quotation, and must not take effect unasked. */
const isMeant = ({ isLast, isTagged, prose }: Found): boolean => isLast && (isTagged || !prose);

function lacksCalls({ content, finishReason = "stop" }: Reply, { tools }: Request): boolean {
  const isWhole = finishReason === "stop" || finishReason === "tool_calls";
  return isWhole && tools.length > 0 && !content.some(({ type }) => type === "tool_call");
}

function wasCorrected({ messages }: Request): boolean {
  const last = messages.at(-1);
  return last?.role === "tool" && last.error === "invalid";
}

/** A blank reply's thinking is searched in place of its text. */
function strayCallIn(reply: Reply, request: Request): Found | undefined {
  const found = findCall(joined(reply.content, isBlank(reply) ? "thinking" : "text"), request.tools);
  // A typed answer may have a call's shape. And a model that goes on after a correction is only talking of a call.
  const isTalk = found && ((request.output && !found.isTagged) || (wasCorrected(request) && !isMeant(found)));
  return isTalk ? undefined : found;
}
