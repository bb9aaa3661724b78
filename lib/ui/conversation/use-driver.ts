import { useCallback, useEffect, useState } from "react";
import type { RunResult } from "../../core/run.js";
import { messageOf } from "../../core/values/errors.js";
import type { Input } from "../../core/values/input.js";
import type { CommandResult } from "../../plugins/extensions/extension.js";
import type { SessionHandle } from "../../sessions/watch/watch.js";
import { type Attachment, NOTHING, type Unsent } from "../composer/unsent.js";
import type { ChatProps } from "../props.js";
import { useSurroundings } from "../surroundings.js";
import { useLatest } from "../use-latest.js";

interface Driver {
  /** Runs a command, steers the run or starts one. Resolves to the part that was not taken. */
  submit(text: string, files: readonly Attachment[]): Promise<Unsent>;
  stop(): void;
  /** What was said during the run, and has not joined it yet. */
  readonly steered: readonly string[];
  readonly runsCommand: boolean;
}

/** By session id. A command outlives its chat's view, and the next view must be able to stop it. */
const commands = new Map<string, AbortController>();

/** `submit` and `stop` keep their identity. */
export function useDriver(id: string, chat: SessionHandle, props: ChatProps, onSend: () => void): Driver {
  const latest = useLatest({ ...useSurroundings(), chat, props });
  const [steered, setSteered] = useState<readonly string[]>([]);
  useEffect(
    () =>
      chat.session?.subscribe((event) => {
        if (event.type === "message" && event.message.role === "user") setSteered([]);
      }),
    [chat.session],
  );

  const runCommand = useCallback(
    async (line: string): Promise<CommandResult | undefined> => {
      const { host, agent, runOptions } = latest.current.props;
      if (!host || !line.trim().startsWith("/")) return undefined;
      const controller = commands.get(id) ?? new AbortController();
      const isFirst = !commands.has(id);
      commands.set(id, controller);
      try {
        const session = latest.current.chat.session ?? (await agent.session(id));
        return await host.runCommand(line, { session, app: runOptions?.app, signal: controller.signal });
      } finally {
        if (isFirst) commands.delete(id);
      }
    },
    [id],
  );

  const submit = useCallback<Driver["submit"]>(
    async (text, files) => {
      const { notify, chat, props } = latest.current;
      notify("");
      const command = await runCommand(text);
      if (command?.notice) notify(command.notice);
      const said = command ? command.send : text;
      if (said === undefined) return { text: "", files };
      const attached = files.map(({ file }) => ({ type: "file" as const, source: file }));
      const input: Input = [...[said].flat().filter(Boolean), ...attached];
      onSend();
      if (chat.session?.status === "running" && (await chat.session.steer(input))) {
        setSteered((earlier) => [...earlier, text]);
        return NOTHING;
      }
      // Text that follows a question is its answer, unless the question has a view of its own.
      const [question, another] = chat.pending;
      const hasView = props.renderers?.some(({ name }) => name === question?.name);
      const isAnswer = question?.kind === "question" && !another && !hasView && !command && !files.length;
      const start = (): Promise<RunResult> =>
        isAnswer ? chat.answer(question.id, question.multiple ? [text] : text) : chat.send(input);
      return (await isTaken(chat, start)) ? NOTHING : { text, files };
    },
    [runCommand, onSend],
  );

  const stop = useCallback(() => {
    const { chat, notify, labels } = latest.current;
    commands.get(id)?.abort();
    if (!chat.stop() && !commands.has(id)) notify(labels.cannotStop);
  }, [id]);

  const { host } = props;
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const line = !event.defaultPrevented && host?.commandFor(event);
      if (!line) return;
      event.preventDefault();
      submit(line, []).catch((error: unknown) => latest.current.notify(messageOf(error)));
    };
    if (host) addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [host, submit]);

  return { submit, stop, steered, runsCommand: commands.has(id) };
}

/** Resolves once a model or a tool has got to work, or the run has ended without that. */
function isTaken({ session }: SessionHandle, start: () => Promise<RunResult>): Promise<boolean> {
  return new Promise((resolve) => {
    const unsubscribe = session?.subscribe(
      ({ type }) => (type === "step_start" || type === "tool_start") && resolve(true),
    );
    start().then(({ status }) => {
      unsubscribe?.();
      resolve(status !== "failed");
    });
  });
}
