import { closeCalls } from "../core/calls/results.js";
import { Log } from "../core/log/log.js";
import { whileLocked } from "../core/log/store.js";
import { steeringOf } from "../core/loop/add-message.js";
import type { Session } from "../core/session.js";
import { announce } from "../sessions/logs.js";

/** Ends the open request as an abort would, with no run: there may be none, or it may not have got past its plugins. */
export function closeRequest({ id, store }: Session): Promise<unknown> {
  const log = new Log(id, store, (isOwn) => isOwn && announce(store, id));
  return whileLocked(store, id, async () => {
    await log.sync();
    await log.append((conversation) =>
      conversation.unfinished
        ? [...closeCalls(conversation, "aborted"), ...steeringOf(conversation), { type: "stop" }]
        : [],
    );
  });
}
