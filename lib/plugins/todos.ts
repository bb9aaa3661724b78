import type { Session } from "../core/session.js";
import { type ToolResult, tool } from "../core/tool.js";
import type { Extension } from "./extensions/extension.js";

const ICONS = { pending: "○", in_progress: "⚡", completed: "✓" };

/** `session.getState<Todo[]>("todos")` is the list. */
export interface Todo {
  readonly content: string;
  readonly status: "pending" | "in_progress" | "completed";
}

const listOf = (session: Session): readonly Todo[] => session.getState<Todo[]>("todos") ?? [];

const show = (list: readonly Todo[]): string =>
  list.map(({ content, status }) => `${ICONS[status]} ${content}`).join("\n") || "The todo list is empty.";

const report = (list: readonly Todo[]): ToolResult => ({ content: show(list), details: { todos: list } });

/** A list that the model keeps of its own work, with `todo_write` and `todo_read`. */
export function todos(): Extension {
  const write = tool({
    name: "todo_write",
    label: "Update todos",
    description: "Replaces the todo list. Use it to plan work of several steps, and again as each step starts or ends.",
    input: {
      type: "object",
      properties: {
        todos: {
          type: "array",
          description: "The whole list, in order",
          items: {
            type: "object",
            properties: {
              content: { type: "string" },
              status: { type: "string", enum: ["pending", "in_progress", "completed"] },
            },
            required: ["content", "status"],
          },
        },
      },
      required: ["todos"],
    },
    idempotent: true,
    async run(input, { session }) {
      const list = input.todos.map(({ content, status }) => ({ content, status }));
      await session.setState("todos", list);
      return report(list);
    },
  });
  const read = tool({
    name: "todo_read",
    label: "Read todos",
    description: "Shows the todo list: ○ pending, ⚡ in progress, ✓ completed.",
    idempotent: true,
    run: (_input, { session }) => report(listOf(session)),
  });

  return {
    name: "todos",
    tools: [write, read],
    commands: [
      { name: "todos", description: "Show the todo list", run: (_args, { session }) => show(listOf(session)) },
    ],
    widgets: [
      {
        name: "todos",
        title: "Todos",
        render: (session) =>
          listOf(session).map(({ content, status }) => ({ text: content, icon: ICONS[status], status })),
      },
    ],
  };
}
