import type { Run, RunOptions, RunResult } from "../../core/run.js";
import type { Session } from "../../core/session.js";
import { AgentError, messageOf } from "../../core/values/errors.js";
import type { AgentEvent } from "../../core/values/events.js";
import type { Json } from "../../core/values/json.js";
import type { ContentPart, FinishReason } from "../../core/values/message.js";
import type { Pending } from "../../core/values/question.js";
import { onAbort } from "../../runtime/tasks.js";
import { sleep } from "../../runtime/time.js";
import type { Chat } from "./chat.js";
import { type Chunk, originOf, type ShownMessage } from "./protocol.js";
import { isRequest, replyIdOf, type Turn, turnsOf } from "./turns.js";
import { Writer } from "./writer.js";

const FINISH_REASONS: Partial<Record<FinishReason, (Chunk & { type: "finish" })["finishReason"]>> = {
  stop: "stop",
  tool_calls: "tool-calls",
  length: "length",
  refusal: "content-filter",
  safety: "content-filter",
};

/** For a store that does not tell whether a session is locked. */
const BUSY_WAIT_MS = 500;

/** One request of `useChat`: the runs that it starts or follows, and the stream that shows them. */
export class Exchange<App> {
  readonly #chat: Chat<App>;
  readonly #session: Session<App>;
  readonly #options: RunOptions<App>;
  readonly #stop = new AbortController();
  readonly #writer = new Writer((chunk) => this.#send(chunk));
  #send: (chunk: Chunk) => void = () => {};
  #outcome?: Partial<RunResult>;

  constructor(chat: Chat<App>, session: Session<App>, options: RunOptions<App>) {
    this.#chat = chat;
    this.#session = session;
    this.#options = options;
  }

  /** `work` begins at the first read, so a stream that is thrown away unread, as under StrictMode, stops nothing. */
  stream(signal: AbortSignal | undefined, work: (exchange: this) => Promise<void>): ReadableStream<Chunk> {
    const stop = (): void => this.#stop.abort();
    let isCancelled = false;
    const pull = async (controller: ReadableStreamDefaultController<Chunk>): Promise<void> => {
      const stopListening = onAbort(signal, stop);
      this.#send = (chunk) => void (isCancelled || controller.enqueue(chunk));
      const ending = await (this.#isStopped ? Promise.resolve() : work(this)).then(
        () => this.#ending(),
        (error: unknown): Chunk => ({ type: "error", errorText: messageOf(error) }),
      );
      stopListening();
      this.#writer.end();
      this.#send(ending);
      if (!isCancelled) controller.close();
    };
    const cancel = (): void => {
      isCancelled = true;
      stop();
    };
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  }

  async send(shownId: string, content: readonly ContentPart[]): Promise<void> {
    await this.#drive(this.#session.send(content, this.#options), (event) => {
      if (event.type === "message" && isRequest(event.message)) this.#chat.requestIds.set(shownId, event.message.id);
    });
  }

  /** Writes the latest reply from its start, and sees it to its end. */
  async replay(): Promise<void> {
    const turn = turnsOf(this.#session.messages).at(-1);
    if (!turn) return;
    this.#writer.start(replyIdOf(turn.request));
    await this.#follow(turn);
    while (this.#session.status === "unfinished" && !this.#outcome && !this.#isStopped) {
      const { error } = await this.#drive(this.#session.resume(this.#options));
      if (error?.code !== "busy") return;
      // Another tab was quicker to resume it.
      this.#outcome = undefined;
      await this.#session.refresh();
      if (this.#session.status === "unfinished") await sleep(BUSY_WAIT_MS);
      await this.#follow(turn);
    }
  }

  /** Carries on the reply `shown` with the answers that the person has put in it. */
  async carryOn(shown: ShownMessage): Promise<void> {
    const session = this.#session;
    const turns = turnsOf(session.messages);
    const turn = turns.find(({ request }) => replyIdOf(request) === shown.id);
    const hasAsked = shown.parts.some(({ type, data }) => type === "data-ask" && (data as { open: boolean }).open);
    // An error, unlike an empty reply, keeps `sendAutomaticallyWhen` from asking for ever.
    if (!turn || (session.status === "idle" && !hasAsked)) {
      throw new AgentError("not_pending", "Nothing in this reply waits for an answer. Send a message.");
    }
    this.#writer.adopt(shown, turn.replies);
    if (turn !== turns.at(-1)) return this.#catchUp(turn);
    await this.#follow(turn);
    for (const { id } of session.pending) {
      // An earlier answer may have settled this one too.
      const pending = session.pending.find((item) => item.id === id);
      const answer = pending && answerIn(shown, pending);
      if (!pending || !answer) continue;
      if (this.#isStopped || this.#outcome?.error) return;
      if (answer.reason) await session.steer(answer.reason);
      this.#writer.answered(pending.callId);
      await this.#drive(session.answer(id, answer.value, this.#options));
    }
    const canResume = !this.#outcome && !session.pending.length && session.status !== "idle" && !this.#isStopped;
    if (canResume) await this.#drive(session.resume(this.#options));
    // An answer that was not taken is asked for again.
    for (const pending of session.pending) this.#writer.ask(pending);
  }

  get #isStopped(): boolean {
    return this.#stop.signal.aborted;
  }

  async #drive(run: Run, listener?: (event: AgentEvent) => void): Promise<RunResult> {
    const stopListening = onAbort(this.#stop.signal, () => {
      this.#chat.stopping = run.result;
      run.abort();
    });
    for await (const event of run) {
      listener?.(event);
      this.#writer.event(event);
    }
    this.#outcome = await run.result;
    stopListening();
    return run.result;
  }

  /** Shows what is logged, and then any run that goes on in another tab or on a server, until that lets go. */
  async #follow(turn: Turn): Promise<void> {
    const session = this.#session;
    this.#catchUp(turn);
    if (session.status !== "running") return;
    const leave: (() => void)[] = [];
    await new Promise<void>((resolve) => {
      const hear = (event: AgentEvent): void => {
        if (event.type === "message" && isRequest(event.message) && event.message.id !== turn.request.id) resolve();
        else this.#writer.event(event);
        if (event.type === "error") this.#outcome = { error: new AgentError(event.error.code, event.error.message) };
        if (session.status !== "running") resolve();
      };
      leave.push(session.subscribe(hear), onAbort(this.#stop.signal, resolve));
    });
    for (const stopListening of leave) stopListening();
    this.#catchUp(turn);
  }

  #catchUp({ request }: Turn): void {
    const { messages, pending } = this.#session;
    for (const reply of turnsOf(messages).find((turn) => turn.request.id === request.id)?.replies ?? []) {
      // The next reply takes the place of one that broke off.
      if (reply.role !== "assistant" || reply.finishReason !== "error") this.#writer.message(reply);
    }
    for (const item of pending) this.#writer.ask(item);
  }

  #ending(): Chunk {
    const { error, status } = this.#outcome ?? {};
    if (error) return { type: "error", errorText: error.message };
    if (status === "aborted" || this.#isStopped) return { type: "abort" };
    const reason = this.#session.messages.findLast((message) => message.role === "assistant")?.finishReason;
    return { type: "finish", finishReason: FINISH_REASONS[reason ?? "stop"] ?? "other" };
  }
}

/** An answer counts only for the approval or the question that the person was shown. */
function answerIn({ parts }: ShownMessage, pending: Pending): { value: Json; reason?: string } | undefined {
  const { state, approval, output } = parts.find((part) => originOf(part)?.callId === pending.callId) ?? {};
  if (pending.kind === "approval") {
    if (state !== "approval-responded" || approval?.id !== pending.id) return undefined;
    return approval.approved ? { value: "allow_once" } : { value: "deny", reason: approval.reason?.trim() };
  }
  const wasAsked = parts.some(({ type, data }) => type === "data-ask" && (data as Pending).id === pending.id);
  return wasAsked && state === "output-available" ? { value: output as Json } : undefined;
}
