import { serve } from "tabagent/server";
import { authorize } from "../../../../server/authorize";
import { openBackend } from "../../../../server/backend";

type Handler = (request: Request) => Promise<Response>;

/** `next dev` loads this module again after an edit, and the embedded database must be opened only once. */
const shared = globalThis as { agentHandler?: Promise<Handler> };

async function start(): Promise<Handler> {
  const { agent, queue, isEmbedded } = await openBackend();
  if (isEmbedded) queue.work(); // No other process can reach this database.
  return serve(agent, { authorize, queue });
}

async function handle(request: Request): Promise<Response> {
  shared.agentHandler ??= start().catch((error: unknown) => {
    shared.agentHandler = undefined;
    throw error;
  });
  return (await shared.agentHandler)(request);
}

export { handle as GET, handle as POST };
