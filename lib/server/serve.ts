import type { Agent } from "../core/agent.js";
import type { SessionInfo } from "../core/log/entry.js";
import { busy, type Store, storeFailed } from "../core/log/store.js";
import type { Session } from "../core/session.js";
import { assertPositive } from "../core/values/checks.js";
import { toUserMessage } from "../core/values/input.js";
import type { JsonObject } from "../core/values/json.js";
import { type Command, openRunOf } from "../remote/protocol.js";
import { newId } from "../runtime/ids.js";
import { branchAs } from "../sessions/fork.js";
import { deleteSession } from "../sessions/list.js";
import { claim } from "./claims.js";
import { Drafts } from "./drafts.js";
import { feed, readFrom } from "./feed.js";
import { type Authorize, assertAuthorize, type Handler, readJson, refusal, refuse, userOf } from "./http.js";
import { commandIn, idIn, inputIn, labelsIn, optionalIdIn, positionIn } from "./requests.js";
import { type RunnerOptions, Runs } from "./runs.js";
import { prefixOf, shownId, shownInfo, storedId } from "./users.js";

export interface ServeOptions<App = unknown> extends RunnerOptions<App> {
  readonly authorize: Authorize;
  /** Default: 10 MB. */
  readonly maxBodyBytes?: number;
}

interface Visit {
  readonly request: Request;
  readonly query: URLSearchParams;
  readonly user: string;
  /** The store's id for the session that the request names. */
  readonly id: string;
  readonly body: JsonObject;
}

/** Runs the agent here for `remoteAgent`. Mount it at any path, for GET and POST, with all the paths below it. */
export function serve<App = unknown>(agent: Agent<App>, options: ServeOptions<App>): Handler {
  assertAuthorize(options, "serve");
  assertPositive(options, "maxBodyBytes");
  const { authorize, maxBodyBytes = 10_000_000 } = options;
  const { store } = agent;
  const runs = new Runs(agent, options);
  const drafts = new Drafts(store);

  const starts =
    (type: Command["type"]) =>
    async ({ id, body }: Visit) => {
      const command = commandIn(type, body);
      if (command.type === "send") await toUserMessage(command.input, undefined); // Or a bad one would leave a session.
      await runs.start(id, command);
    };
  async function atRest(id: string): Promise<Session<App>> {
    const session = await agent.session(id);
    if (openRunOf(session, shownId(id))) throw busy(shownId(id));
    return session;
  }

  const routes = new Map<string, (visit: Visit) => unknown>(
    Object.entries({
      "GET sessions": ({ user }: Visit) => listOf(store, user),
      "GET entries": ({ id, query }: Visit) => readFrom(store, id, positionIn(query)),
      "GET events": ({ id, query, request }: Visit) => feed(store, drafts, id, positionIn(query), request.signal),
      "POST send": starts("send"),
      "POST answer": starts("answer"),
      "POST resume": starts("resume"),
      "POST compact": starts("compact"),
      "POST stop": ({ id, body }: Visit) => runs.stop(id, optionalIdIn(body, "runId")),
      "POST wake": ({ id }: Visit) => runs.wake(id),
      "POST steer": async ({ id, body }: Visit) => (await agent.session(id)).steer(inputIn(body)),
      "POST update": async ({ id, body }: Visit) => (await agent.session(id)).update(labelsIn(body)),
      "POST reset": async ({ id }: Visit) => (await atRest(id)).reset(),
      "POST delete": async ({ id }: Visit) => deleteSession(agent, (await atRest(id)).id),
      "POST claim": async ({ id, body }: Visit) =>
        claim(await agent.session(id), body.pendingIds, idIn(body, "holder"), optionalIdIn(body, "tab")),
      "POST fork": async ({ id, user, body }: Visit) => {
        const [messageId, copy] = [optionalIdIn(body, "messageId"), newId()];
        const input = body.input === undefined ? undefined : inputIn(body);
        await branchAs(store, storedId(user, copy), id, { messageId, input, regenerates: body.regenerates === true });
        return copy;
      },
    }),
  );

  return async (request) => {
    try {
      const user = await userOf(request, authorize);
      const { pathname, searchParams: query } = new URL(request.url);
      const name = `${request.method} ${pathname.slice(pathname.lastIndexOf("/") + 1)}`;
      const route = routes.get(name);
      if (!route) throw refusal(404, "not_found", "There is no such route. Reach this handler through remoteAgent.");
      const id = name === "GET sessions" ? "" : storedId(user, query.get("id"));
      const body = request.method === "POST" ? await readJson(request, maxBodyBytes) : {};
      drafts.start();
      const answer = await route({ request, query, user, id, body });
      return answer instanceof Response
        ? answer
        : Response.json(answer ?? null, { headers: { "cache-control": "no-store" } });
    } catch (error) {
      return refuse(error);
    }
  };
}

async function listOf(store: Store, user: string): Promise<SessionInfo[]> {
  const prefix = prefixOf(user);
  return (await store.list(prefix).catch(storeFailed)).filter((info) => info?.id?.startsWith(prefix)).map(shownInfo);
}
