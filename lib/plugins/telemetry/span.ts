import { toAgentError } from "../../core/values/errors.js";
import { onAbort } from "../../runtime/tasks.js";

export type Attributes = Record<string, string | number | boolean | string[] | undefined>;

export interface Span {
  setAttributes(attributes: Attributes): unknown;
  setStatus(status: { code: number; message?: string }): unknown;
  end(): void;
}

interface Context {
  getValue(key: symbol): unknown;
  setValue(key: symbol, value: unknown): Context;
  deleteValue(key: symbol): Context;
}

interface SpanOptions {
  kind: number;
  attributes: Attributes;
}

/** The part of OpenTelemetry's `Tracer` that is used. */
export interface Tracer {
  startActiveSpan<Work extends (span: Span) => unknown>(name: string, options: SpanOptions, work: Work): unknown;
  startActiveSpan<Work extends (span: Span) => unknown>(
    name: string,
    options: SpanOptions,
    context: Context,
    work: Work,
  ): unknown;
}

/** The values of OpenTelemetry's `SpanKind`. */
export const INTERNAL = 0;
export const CLIENT = 2;
const STATUS_ERROR = 2;
/** The API keeps a context's span under a registered symbol, so that its copies and versions agree. */
const SPAN_KEY = Symbol.for("OpenTelemetry Context Key SPAN");

function contextOf(values: ReadonlyMap<symbol, unknown>): Context {
  return {
    getValue: (key) => values.get(key),
    setValue: (key, value) => contextOf(new Map(values).set(key, value)),
    deleteValue: (key) => contextOf(new Map(values).set(key, undefined)),
  };
}

export interface Ending {
  readonly attributes?: Attributes;
  /** The kind of failure, if it was one. */
  readonly error?: string;
  readonly message?: string;
}

export interface Operation<Result> extends SpanOptions {
  readonly name: string;
  /** Default: the span that is active, if a context manager knows of one. */
  readonly parent: Span | undefined;
  readonly signal: AbortSignal;
  run(span: Span): Promise<Result>;
  endingOf(result: Result): Ending;
}

/** Runs an operation in a span. An abort ends the span at once, since the work may never settle. */
export function inSpan<Result>(tracer: Tracer, withMessages: boolean, operation: Operation<Result>): Promise<Result> {
  const { name, kind, attributes, parent, signal } = operation;

  async function work(span: Span): Promise<Result> {
    let isOpen = true;
    const end = ({ attributes, error, message }: Ending): void => {
      if (!isOpen) return;
      isOpen = false;
      span.setAttributes({ "tabagent.outcome": error ? "failed" : "done", "error.type": error, ...attributes });
      if (error) span.setStatus({ code: STATUS_ERROR, message: withMessages ? message : undefined });
      span.end();
    };
    const stopListening = onAbort(signal, () => end(interruption(signal.reason)));
    try {
      const result = await operation.run(span);
      end(operation.endingOf(result));
      return result;
    } catch (error) {
      end(interruption(error));
      throw error;
    } finally {
      stopListening();
    }
  }

  // The parent is named, since a page has no context manager that follows an `await`.
  const options = { kind, attributes };
  const started = parent
    ? tracer.startActiveSpan(name, options, contextOf(new Map([[SPAN_KEY, parent]])), work)
    : tracer.startActiveSpan(name, options, work);
  return started as Promise<Result>;
}

function interruption(thrown: unknown): Ending {
  const { code, message, cause } = toAgentError(thrown);
  if (code === "paused" || code === "aborted") return { attributes: { "tabagent.outcome": code } };
  return { error: code === "unexpected" && cause instanceof Error ? cause.name : code, message };
}
