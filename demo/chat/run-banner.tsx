import { type ReactNode, useEffect, useState } from "react";
import type { SessionHandle } from "tabagent/react";
import { runsCommand } from "../agent/commands.js";
import { Banner } from "./banner.js";

/** A run that starts or ends here can look like another tab's for a moment. */
const SETTLE_MS = 1000;

/** Says why the chat is not going on here, and offers the way on. */
export function RunBanner({ id, chat }: { id: string; chat: SessionHandle }): ReactNode {
  const { status, pending, error, runsElsewhere, retry } = chat;
  const isElsewhere = useSettled(runsElsewhere) && !runsCommand(id);
  const atStepLimit = status === "paused" && !pending.length;

  if (isElsewhere) {
    return (
      <Banner
        text="Another tab is running this chat. If that tab is frozen, go on here. Nothing that finished will run again."
        action="Take over"
        onAction={() => retry({ takeOver: true })}
      />
    );
  }
  if (error) {
    const action = status === "unfinished" || atStepLimit ? "Retry" : undefined;
    return <Banner isError text={error.message} action={action} onAction={() => retry()} />;
  }
  if (atStepLimit) {
    return (
      <Banner text="The agent has taken many steps, and is not done." action="Continue" onAction={() => retry()} />
    );
  }
  return (
    status === "unfinished" && (
      <Banner
        text="This run was interrupted. Nothing that finished will run again."
        action="Resume"
        onAction={() => retry()}
      />
    )
  );
}

/** Turns true once `value` has been so for a while. */
function useSettled(value: boolean): boolean {
  const [isSettled, setSettled] = useState(false);
  useEffect(() => {
    const timer = setTimeout(setSettled, value ? SETTLE_MS : 0, value);
    return () => clearTimeout(timer);
  }, [value]);
  return value && isSettled;
}
