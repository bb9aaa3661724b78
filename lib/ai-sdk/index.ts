// This folder fits the AI SDK at both ends: `engine/` runs an agent on one of its models, and `transport/` runs its
// `useChat` on an agent. Neither imports the SDK, so an app has whichever version it likes.
export { fromAiSdk } from "./engine/engine.js";
export { chatTransport } from "./transport/transport.js";
