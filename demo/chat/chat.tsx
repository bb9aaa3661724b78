import { type ReactNode, useCallback, useEffect, useState } from "react";
import type { Agent, Input } from "tabagent";
import type { PluginHost } from "tabagent/plugins";
import type { SessionHandle } from "tabagent/react";
import { stopCommand } from "../agent/commands.js";
import { lacksKey } from "../agent/connection.js";
import { loadProgress } from "../agent/device.js";
import { isForOtherFiles } from "../agent/files.js";
import { TOUR_PROMPT } from "../agent/tour.js";
import type { Kit } from "../agent/use-agent.js";
import { LoadBar } from "../connect/device-form.js";
import { IconButton } from "../ui/buttons.js";
import { attempt, notify, oneAtATime } from "../ui/notice.js";
import { Banner } from "./banner.js";
import { Composer } from "./composer.js";
import { PendingCard } from "./pending.js";
import { DraftReply, showsEnding } from "./reply.js";
import { RunBanner } from "./run-banner.js";
import { ActivityContext } from "./tool-card.js";
import { Transcript } from "./transcript.js";
import { NOTHING, type Unsent } from "./unsent.js";
import { useFollow } from "./use-follow.js";
import { Warnings } from "./warnings.js";
import { Widgets } from "./widgets.js";

const SUGGESTIONS = ["What is in my files?", TOUR_PROMPT];

interface ChatProps {
  id: string;
  agent: Agent;
  chat: SessionHandle;
  kit: Kit;
  onChooseModel(): void;
}

export function Chat({ id, agent, chat, kit: { connection, host, files }, onChooseModel }: ChatProps): ReactNode {
  const { session, messages, draft, activity, pending, status, warnings, send, answer, stop } = chat;
  const { scroller, content, following, follow } = useFollow();
  const [steered, setSteered] = useState<readonly string[]>([]);
  useEffect(
    () =>
      session?.subscribe((event) => {
        if (event.type === "message" && event.message.role === "user") setSteered([]);
      }),
    [session],
  );
  const stopAll = useCallback(() => {
    if (!stop() && !stopCommand(id)) notify("This run is in another tab. Stop it there, or take it over.");
  }, [stop, id]);

  /** Resolves to the part that was not taken, which the composer keeps. */
  const submit = useCallback(
    async (text: string, images: readonly File[] = []): Promise<Unsent> => {
      if (!session) return { text, images };
      notify("");
      const command = await host.runCommand(text, { session });
      if (command?.notice) notify(command.notice);
      const said = command ? command.send : text;
      if (said === undefined) return { text: "", images };
      const input: Input = [
        ...[said].flat().filter(Boolean),
        ...images.map((source) => ({ type: "image" as const, source })),
      ];
      follow();
      if (session.status === "running" && (await session.steer(input))) {
        setSteered((earlier) => [...earlier, text]);
        return NOTHING;
      }
      return new Promise((resolve) => {
        const unsubscribe = session.subscribe(({ type }) => type === "step_start" && resolve(NOTHING));
        send(input)
          .then(({ status }) => resolve(status === "failed" ? { text, images } : NOTHING))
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
                <button key={text} type="button" onClick={oneAtATime(() => submit(text))}>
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
          <Warnings warnings={warnings.filter(({ code }) => code !== "reply" || !showsEnding(messages.at(-1)))} />
          {isLoadingModel && <LoadBar />}
          {steered.map((text, index) => (
            <p key={index} className="hint steered">
              Joins at the next step: {text}
            </p>
          ))}
          {pending.map((item) => (
            <PendingCard
              key={item.id}
              pending={item}
              misplaced={!!session && isForOtherFiles(item, session, files)}
              onAnswer={(value) => answer(item.id, value)}
            />
          ))}
          {lacksKey(connection) && (
            <Banner
              text="Your API key was kept in memory only, so it is gone after a reload."
              action="Enter the key"
              onAction={onChooseModel}
            />
          )}
          <RunBanner id={id} chat={chat} />
        </div>
      </div>
      <div className="dock">
        {!following && <IconButton icon="down" label="Go to the latest" className="to-latest" onClick={follow} />}
        {session && <Widgets widgets={host.widgets(session)} />}
        <Composer sessionId={id} host={host} running={status === "running"} onSubmit={submit} onStop={stopAll} />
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
