// The core is an agent and the four ideas that it is made of: an engine, tools, sessions and plugins. Those are the
// files at this level. The folders hold the machinery, and each imports only from the ones after it: loop, window,
// calls, scope, log, schema, values.
export type { AgentOptions, CompactionOptions } from "./agent.js";
export { type Agent, createAgent } from "./agent.js";
export { toolGuard } from "./calls/tool-guard.js";
export type { Engine, Formatter, ModelRequest, ModelSettings, Reply, Tokenizer, ToolSpec } from "./engine.js";
export type { Entry, Labels, SessionInfo, SessionStatus } from "./log/entry.js";
export { memoryStore } from "./log/memory-store.js";
export type { Notice, Store } from "./log/store.js";
export type { ModelCall, Plugin, RunCall, RunContext, ToolUse } from "./plugin.js";
export type { Run, RunOptions, RunResult } from "./run.js";
export type { Infer, InferWritten, Schema } from "./schema/schema.js";
export type { Session } from "./session.js";
export { type Tool, type ToolContext, type ToolResult, type ToolTypes, tool } from "./tool.js";
export { AgentError, type ErrorCode, type ErrorInfo } from "./values/errors.js";
export type { AgentEvent, EngineEvent, Progress, RunStatus, Warning } from "./values/events.js";
export type { FileInput, ImageInput, Input } from "./values/input.js";
export type { Json, JsonObject } from "./values/json.js";
export {
  type AssistantMessage,
  type Citation,
  type FinishReason,
  type ImagePart,
  type Message,
  type TextPart,
  type ThinkingPart,
  type ToolCall,
  type ToolErrorKind,
  type ToolMessage,
  textOf,
  type Usage,
  type UserMessage,
} from "./values/message.js";
export type { Approval, Decision, Pending, Question } from "./values/question.js";
