import type { ErrorCode } from "../core/values/errors.js";

/** Every word that the chat shows or speaks. A name in braces is filled in. */
export const ENGLISH = {
  title: "Assistant",
  greeting: "How can I help?",
  intro: "",
  open: "Open the assistant",
  close: "Close the assistant",
  newChat: "New chat",
  chats: "Earlier chats",
  noChats: "No earlier chats.",
  untitled: "Untitled chat",
  deleteChat: "Delete {title}",
  confirmDelete: "Delete for good",
  conversation: "Conversation",
  earlier: "Show earlier messages ({count})",
  latest: "Go to the latest",
  dismiss: "Dismiss",

  message: "Message",
  placeholder: "Ask anything",
  placeholderRunning: "Add to your request",
  send: "Send",
  steer: "Steer",
  steered: "Joins at the next step: {text}",
  stop: "Stop",
  commands: "Commands",
  attach: "Attach images",
  attachments: "Attached images",
  remove: "Remove {name}",
  cannotAttach: "{name} was not attached. Only images can be.",
  unreadableImage: "{name} was not attached, since this browser cannot read it.",

  you: "You",
  agent: "Agent",
  writing: "Agent, writing",
  thinking: "Thinking",
  sources: "Sources",
  copy: "Copy",
  copyCode: "Copy code",
  copied: "Copied",
  cannotCopy: "The browser did not let this page copy.",
  edit: "Edit",
  editedText: "Edited text",
  editNote: "The original stays in its own chat.",
  editSend: "Send again",
  cancel: "Cancel",
  regenerate: "Regenerate",
  fork: "Fork from here",
  image: "Image",
  loadImage: "Load image from {host}",
  openImage: "Open image at {host}",
  moreCharacters: "… {count} more characters",

  cutOff: "Cut off at the output limit.",
  refused: "The model refused.",
  blocked: "Blocked by the provider's safety filter.",
  providerPaused: "The provider paused this long turn.",
  stopped: "Stopped.",
  brokeOff: "This reply broke off.",
  emptyReply: "The model gave an empty reply.",
  askedAgain: "The model was asked again: {text}",
  warnings: "Warnings",

  input: "Input",
  result: "Result",
  subagent: "Subagent",
  byProvider: "By the provider",
  toolRunning: "Running",
  toolProgress: "{done} of {total}",
  toolWaiting: "Waiting for you",
  toolUnmounted: "Waiting for its part of the page",
  toolUnfinished: "Not finished",
  toolFailed: "Failed",
  toolInvalid: "Invalid call",
  toolTimedOut: "Timed out",
  toolDenied: "Denied",
  toolStopped: "Stopped",
  toolUnknown: "Outcome unknown",
  milliseconds: "{count} ms",
  seconds: "{count} s",

  approval: "Approval",
  run: "Run {name}",
  highRisk: "High risk",
  deny: "Deny",
  allowOnce: "Allow once",
  allowAlways: "Always allow",
  allowAlwaysHint: "Allow {name} for the rest of this chat",
  question: "Question",
  yourAnswer: "Your answer",
  otherAnswer: "Something else",
  answer: "Answer",

  retry: "Retry",
  atStepLimit: "The agent has taken many steps, and is not done.",
  continue: "Continue",
  interrupted: "This run was interrupted. Nothing that finished will run again.",
  resume: "Resume",
  elsewhere:
    "Another tab is running this chat. If that tab is frozen, go on here. Nothing that finished will run again.",
  takeOver: "Take over",
  cannotStop: "This run is in another tab. Stop it there, or take it over.",
  downloading: "Downloaded {loaded} of {total} MB",
  startingModel: "Starting the model…",
};

/**
 * A label such as `error_rate_limit` takes the place of the message of an error with that code, and one such as
 * `tool_find_order` takes the place of that tool's name.
 */
export type Labels = { readonly [Name in keyof typeof ENGLISH]: string } & {
  readonly [Code in ErrorCode as `error_${Code}`]?: string;
} & { readonly [tool: `tool_${string}`]: string | undefined };

export const toolLabel = (labels: Labels, name: string): string => labels[`tool_${name}`] ?? name;

export function fill(label: string, values: Readonly<Record<string, string | number>>): string {
  return label.replace(/\{(\w+)\}/g, (written, name: string) => String(values[name] ?? written));
}
