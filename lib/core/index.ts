export { type Agent, createAgent } from "./agent.js";
export type { Engine, Formatter, ModelRequest, ModelSettings, Reply, Tokenizer, ToolSpec } from "./engine.js";
export type { Entry, Labels, SessionInfo, SessionStatus } from "./entry.js";
export { AgentError, type ErrorCode, type ErrorInfo } from "./errors.js";
export type { AgentEvent, EngineEvent, Progress, RunStatus, Warning } from "./events.js";
export type { ImageInput, Input } from "./input.js";
export type { Json, JsonObject } from "./json.js";
export { memoryStore } from "./memory-store.js";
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
} from "./message.js";
export type { AgentOptions, CompactionOptions } from "./options.js";
export type { ModelCall, Plugin, RunCall, RunContext, ToolUse } from "./plugin.js";
export type { Approval, Decision, Pending, Question } from "./question.js";
export type { Run, RunOptions, RunResult } from "./run.js";
export type { Infer, Schema } from "./schema.js";
export type { Session } from "./session.js";
export type { Notice, Store } from "./store.js";
export { type Tool, type ToolContext, type ToolResult, tool } from "./tool.js";
