// A served agent, for clients of the AG-UI protocol. `input.ts` reads a request, `plan.ts` finds what is new in it, and
// `exchange.ts` carries that out, while `follower.ts` reads the log and `teller.ts` tells it as the protocol's events.
import type { Agent } from "../../core/agent.js";
import { assertPositive } from "../../core/values/checks.js";
import { spawn } from "../../runtime/tasks.js";
import { Drafts } from "../drafts.js";
import { assertAuthorize, type Handler, readJson, refusal, refuse, userOf } from "../http.js";
import { Runs } from "../runs.js";
import type { ServeOptions } from "../serve.js";
import { storedId } from "../users.js";
import { eventStream } from "./event-stream.js";
import { exchange } from "./exchange.js";
import { Follower } from "./follower.js";
import { runInputIn } from "./input.js";

/** Runs the agent here for an AG-UI client. Mount it at any path, for POST. A thread is a session, as `serve` shows it. */
export function agUi<App = unknown>(agent: Agent<App>, options: ServeOptions<App>): Handler {
  assertAuthorize(options, "agUi");
  assertPositive(options, "maxBodyBytes");
  const { authorize, maxBodyBytes = 10_000_000 } = options;
  const runs = new Runs(agent, options);
  const drafts = new Drafts(agent.store);
  const toolNames = toolNamesOf(agent);

  return async (request) => {
    try {
      const user = await userOf(request, authorize);
      if (request.method !== "POST") {
        const response = refuse(refusal(405, "bad_request", "An AG-UI run is started with POST."));
        response.headers.set("allow", "POST");
        return response;
      }
      const input = runInputIn(await readJson(request, maxBodyBytes));
      drafts.start();
      const follower = new Follower(agent.store, drafts, runs, storedId(user, input.threadId));
      await follower.load();
      const output = eventStream(request.signal);
      const work = exchange({ input, output, follower, runs, toolNames });
      spawn(() => work);
      options.waitUntil?.(work);
      return output.response;
    } catch (error) {
      return refuse(error);
    }
  };
}

/** A plugin's tools may differ from step to step, so they are not among these. */
function toolNamesOf<App>(agent: Agent<App>): string[] {
  let names: string[] = [];
  agent.with(({ tools = [] }) => {
    names = tools.map(({ name }) => name);
    return {};
  });
  return names;
}
