import { OUTCOME_UNKNOWN } from "../core/calls/results.js";
import type { Run } from "../core/run.js";
import type { Session } from "../core/session.js";
import { hasCode } from "../core/values/errors.js";
import type { AgentEvent } from "../core/values/events.js";
import type { Json } from "../core/values/json.js";
import { NO_USAGE } from "../core/values/message.js";
import type { Pending } from "../core/values/question.js";
import { newId } from "../runtime/ids.js";
import { isTabAlive } from "../runtime/tab.js";
import type { Mirror } from "./mirror.js";
import { about } from "./narrator.js";
import { type Claims, RUN, type RunRecord, type TabCallDetails } from "./protocol.js";
import type { RemoteStore } from "./store.js";
import { latestCallsIn, localCallOf, type TabCall, type ToolRunner } from "./tool-runner.js";

/** How long the tab that made the request has to take a call, before any other may. It is also the pace of retries. */
const PATIENCE_MS = 3000;
/** Past its timeout, how long another browser has to report a call that it took. */
const GRACE_MS = 15_000;
const HOLDER = "remote/holder";

type Waiting = TabCall & TabCallDetails & { readonly callId: string };

export interface Link {
  readonly session: Session;
  readonly store: RemoteStore;
  readonly mirror: Mirror;
  readonly tab: string;
  /** What waits for a tab, as the server's log has it. */
  waiting(): readonly Pending[];
  /** What is pending in this tab may have changed. */
  onChange(): void;
}

/** Runs a remote session's calls in this tab. Each move follows from the server's log and the local one. */
export class TabCalls {
  #local?: Session;
  #run?: Run;
  #stopListening?: () => void;
  #timer?: ReturnType<typeof setTimeout>;
  #isOn = false;
  #isMoving = false;
  #isStale = false;
  #seen = { id: "", at: 0 };
  readonly #link: Link;
  readonly #runner: ToolRunner;

  constructor(link: Link, runner: ToolRunner) {
    this.#link = link;
    this.#runner = runner;
  }

  /** What the tools here have asked the person, as the remote session shows it. */
  get pending(): Pending[] {
    return (this.#local?.pending ?? []).flatMap((pending) => {
      const callId = this.#remoteIdOf(pending.callId);
      return callId ? { ...pending, callId } : [];
    });
  }

  async answer(id: string, answer: Json): Promise<void> {
    this.#run = this.#local?.answer(id, answer);
    const { error } = (await this.#run?.result) ?? {};
    if (error && !hasCode(error, "other_tab")) throw error;
  }

  switch(isOn: boolean): void {
    this.#isOn = isOn;
    if (isOn) return;
    clearTimeout(this.#timer);
    this.#stopListening?.();
    this.#stopListening = undefined;
  }

  /** Call it after every change. Changes that come during a move cost one more move between them. */
  async update(): Promise<void> {
    this.#isStale = true;
    if (this.#isMoving) return;
    this.#isMoving = true;
    while (this.#isStale && this.#isOn) {
      this.#isStale = false;
      await this.#move().catch((error: unknown) => {
        // Another tab got there first, or the server is out of reach.
        if (!["busy", "not_pending", "network"].some((code) => Object(error).code === code)) console.error(error);
      });
    }
    this.#isMoving = false;
    clearTimeout(this.#timer);
    if (this.#isOn && this.#link.waiting().length) this.#timer = setTimeout(() => this.update(), PATIENCE_MS / 3);
  }

  #waiting(): Waiting[] {
    return this.#link.waiting().map((pending) => {
      // A subagent's call comes wrapped in its parent's.
      const { name, input, details } = "subagents" in Object(pending.details) ? Object(pending.details) : pending;
      return { ...details, id: pending.id, callId: pending.callId, name, input };
    });
  }

  #remoteIdOf(localId: string): string | undefined {
    const local = this.#local;
    return local && this.#waiting().find(({ id }) => localCallOf(local, id)?.id === localId)?.callId;
  }

  async #move(): Promise<void> {
    const { run } = this.#link.mirror;
    const all = this.#waiting();
    // The person has stopped the run, or moved on.
    if (!all.length || run?.isStopped) return this.#run?.abort();
    if (run && !run.waitsForTab) return;

    const local = await this.#open();
    const calls = all.filter(({ name }) => this.#runner.has(name, local));
    for (const { id } of calls) {
      const localId = localCallOf(local, id)?.id;
      const result = local.messages.findLast((message) => message.role === "tool" && message.callId === localId);
      if (result && local.status !== "running") return this.#report(id, result);
    }
    if (!calls[0] || local.status === "running" || !(await this.#isMyTurn(calls[0].id))) return;

    const isTaken = latestCallsIn(local).some((taken) => calls.some(({ id }) => id === taken.id));
    if (!isTaken || local.status === "idle") return this.#take(local, calls);
    if (local.status === "unfinished") this.#run = local.resume();
  }

  async #take(local: Session, calls: readonly Waiting[]): Promise<void> {
    const { store, session, tab } = this.#link;
    if (!local.getState(HOLDER)) await local.setState<string>(HOLDER, (holder) => holder ?? newId());
    const asked = { pendingIds: calls.map(({ id }) => id), holder: local.getState(HOLDER), tab };
    const claims = await store.client.ask<Claims>("claim", { id: session.id }, asked);
    const mine = calls.filter(({ id }) => claims[id] === true);
    if (mine.length) {
      this.#run = local.send(
        JSON.stringify(mine.map(({ id, name, input, isApproved }) => ({ id, name, input, isApproved }))),
      );
      return;
    }
    const lost = calls.find(({ id, timeoutMs }) => Number(claims[id]) > (timeoutMs ?? Infinity) + GRACE_MS);
    if (lost) await this.#report(lost.id, { content: OUTCOME_UNKNOWN, error: "outcome_unknown" });
  }

  async #report(pendingId: string, result: object): Promise<void> {
    const { store, session, mirror, tab } = this.#link;
    const { content, details, error, endRun } = Object(result);
    const command = { runId: newId(), tab, pendingId, answer: { content, details, error, endRun } };
    await store.client.ask("answer", { id: session.id }, command).catch(async (refusal: unknown) => {
      if (Object(refusal).status !== 413) throw refusal;
      const answer = { content: "The tool ran, but its result is too large for the server.", error: "failed" };
      await store.client.ask("answer", { id: session.id }, { ...command, answer });
    });
    await mirror.pull();
    await session.refresh();
  }

  async #isMyTurn(id: string): Promise<boolean> {
    const { mirror, tab } = this.#link;
    const first = mirror.narrator.getState<RunRecord>(RUN)?.tab;
    if (this.#seen.id !== id) this.#seen = { id, at: performance.now() };
    return !first || first === tab || (performance.now() - this.#seen.at >= PATIENCE_MS && !(await isTabAlive(first)));
  }

  /** With the time of its making, since a session that was deleted and made again must not inherit approvals. */
  async #open(): Promise<Session> {
    const { store, session } = this.#link;
    const id = store.localIdOf(session.id) + session.info.createdAt;
    if (this.#local?.id !== id) {
      this.#stopListening?.();
      this.#stopListening = undefined;
      this.#local = await this.#runner.agent.session(id);
    }
    if (!this.#stopListening && this.#isOn) {
      this.#stopListening = this.#local.subscribe((event) => this.#hear(event));
      this.#link.onChange();
    }
    return this.#local;
  }

  /** Passes on what the person should see. To them, a question here pauses the run. */
  #hear(event: AgentEvent): void {
    const { mirror } = this.#link;
    if (event.type === "change") {
      this.#link.onChange();
      void this.update();
    }
    const callId = event.type === "tool_progress" && this.#remoteIdOf(event.callId);
    if (callId) mirror.tell({ ...event, callId });
    if (event.type !== "run_end" || event.status !== "paused") return;
    for (const pending of this.pending) mirror.tell({ type: "pending", pending });
    mirror.tell(about(mirror.run?.id ?? "", { type: "run_end", status: "paused", usage: NO_USAGE }));
  }
}
