import { type ReactNode, useCallback, useEffect, useState } from "react";
import type { Agent, Input } from "tabagent";
import type { PluginHost } from "tabagent/plugins";
import type { SessionHandle } from "tabagent/react";
import { lacksKey } from "../agent/connection.js";
import { loadProgress } from "../agent/device.js";
import { TOUR_PROMPT } from "../agent/tour.js";
import type { Kit } from "../agent/use-agent.js";
import { LoadBar } from "../connect/device-form.js";
import { IconButton } from "../ui/buttons.js";
import { attempt, notify } from "../ui/notice.js";
import { Banner } from "./banner.js";
import { Composer } from "./composer.js";
import { PendingCard } from "./pending.js";
import { DraftReply } from "./reply.js";
import { ActivityContext } from "./tool-card.js";
import { Transcript } from "./transcript.js";
import { useFollow } from "./use-follow.js";
import { Widgets } from "./widgets.js";

const SUGGESTIONS = ["What is in my files?", TOUR_PROMPT];

interface ChatProps {
  agent: Agent;
  chat: SessionHandle;
  kit: Kit;
  onChooseModel(): void;
}

export function Chat({ agent, chat, kit: { connection, host }, onChooseModel }: ChatProps): ReactNode {
  const { session, messages, draft, activity, pending, status, error, send, answer, retry, stop } = chat;
  const { scroller, content, following, follow } = useFollow();
  const [steered, setSteered] = useState<string>();
  useEffect(
    () => session?.subscribe(({ type }) => (type === "step_start" || type === "run_end") && setSteered(undefined)),
    [session],
  );

  /** Resolves to whether the input was taken. If it was not, the composer keeps it. */
  const submit = useCallback(
    async (text: string, images: readonly Blob[] = []): Promise<boolean> => {
      if (!session) return false;
      notify("");
      const command = await host.runCommand(text, { session });
      if (command?.notice) notify(command.notice);
      const said = command ? command.send : text;
      if (said === undefined) return true;
      const input: Input = [
        ...[said].flat().filter(Boolean),
        ...images.map((source) => ({ type: "image" as const, source })),
      ];
      follow();
      if (session.status === "running" && (await session.steer(input))) {
        setSteered(text);
        return true;
      }
      return new Promise((resolve) => {
        const unsubscribe = session.subscribe(({ type }) => type === "step_start" && resolve(true));
        send(input)
          .then(({ status }) => resolve(status !== "failed"))
          .finally(unsubscribe);
      });
    },
    [session, host, send, follow],
  );
  useShortcuts(host, submit);

  const isTour = connection.kind === "tour";
  const isLoadingModel = (loadProgress.use()?.stage ?? "ready") !== "ready" && status === "running";
  return (
    <>
      <div className="scroller" ref={scroller}>
        <div className="column" ref={content}>
          {isTour && (
            <p className="tour-note">
              This tour is scripted: no model is running. The loop, the tools and the files are real.
            </p>
          )}
          {status === "idle" && !messages.length && (
            <div className="empty">
              <h2>What shall we work on?</h2>
              <p>There are sample files to try. Add your own under Files, or type / for commands.</p>
              {(isTour ? [TOUR_PROMPT] : SUGGESTIONS).map((text) => (
                <button key={text} type="button" onClick={() => attempt(() => submit(text))}>
                  {text}
                </button>
              ))}
            </div>
          )}
          <div role="log" aria-label="Conversation" aria-busy={status === "running"}>
            <ActivityContext value={activity}>
              {session && <Transcript agent={agent} session={session} messages={messages} pending={pending} />}
            </ActivityContext>
            {draft && <DraftReply draft={draft} />}
          </div>
          {isLoadingModel && <LoadBar />}
          {steered !== undefined && <p className="hint steered">Joins at the next step: {steered}</p>}
          {pending.map((item) => (
            <PendingCard key={item.id} pending={item} onAnswer={(value) => answer(item.id, value)} />
          ))}
          {lacksKey(connection) && (
            <Banner
              text="Your API key was kept in memory only, so it is gone after a reload."
              action="Enter the key"
              onAction={onChooseModel}
            />
          )}
          {error ? (
            <Banner
              isError
              text={error.message}
              action={status === "unfinished" ? "Retry" : undefined}
              onAction={() => retry()}
            />
          ) : (
            status === "unfinished" && (
              <Banner
                text="This run was interrupted. Nothing that finished will run again."
                action="Resume"
                onAction={() => retry()}
              />
            )
          )}
        </div>
      </div>
      <div className="dock">
        {!following && <IconButton icon="down" label="Go to the latest" className="to-latest" onClick={follow} />}
        {session && <Widgets widgets={host.widgets(session)} />}
        <Composer host={host} running={status === "running"} onSubmit={submit} onStop={stop} />
      </div>
    </>
  );
}

function useShortcuts(host: PluginHost, run: (line: string) => unknown): void {
  useEffect(() => {
    const onKeyDown = (event: KeyboardEvent): void => {
      const line = host.commandFor(event);
      if (!line) return;
      event.preventDefault();
      attempt(() => run(line));
    };
    addEventListener("keydown", onKeyDown);
    return () => removeEventListener("keydown", onKeyDown);
  }, [host, run]);
}
