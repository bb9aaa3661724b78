import { AgentError, type ErrorCode } from "../../../core/values/errors.js";
import { head } from "../../../core/values/text.js";

/** An error response, or an error inside a reply, as it came. */
export interface Complaint {
  readonly body: unknown;
  readonly status?: number;
  readonly headers?: Headers;
}

export interface Diagnosis {
  readonly code: ErrorCode;
  readonly advice: string;
  /** The server's or the platform's own words, which may repeat a key. */
  readonly detail: string;
  readonly retryable: boolean;
  readonly retryAfterMs?: number;
  /** A complaint's codes, the parameter that it names, and its sentences. */
  readonly words?: string;
  /** Whether the server will not take this request, as opposed to not now. */
  readonly isRefusal?: boolean;
  /** Whether a filter refused the prompt. */
  readonly filtered?: boolean;
}

/** Why one attempt failed, before secrets are taken out and it becomes an `AgentError`. */
export class Failure {
  diagnosis: Diagnosis;
  complaint?: Complaint;

  constructor(code: ErrorCode, advice: string, detail = "", retryable = true) {
    this.diagnosis = { code, advice, detail, retryable };
  }

  /** Reads the complaint, if there is one. Offline, the code for that may not load, and the first diagnosis stands. */
  async #diagnose(): Promise<Diagnosis> {
    const { complaint } = this;
    const found = complaint && (await import("./diagnosis.js").catch(() => undefined))?.diagnose(complaint);
    // A body in place of a reply is an error only if it names a cause.
    if (found && (found.code !== "provider" || this.diagnosis.advice === SERVER_ERROR)) this.diagnosis = found;
    return this.diagnosis;
  }

  async toError(secrets: readonly string[]): Promise<AgentError> {
    const { code, advice, detail: said, filtered } = await this.#diagnose();
    // Placeholder keys such as "x" would blank out ordinary words.
    const safe = secrets
      .flatMap((key) => (key.length > 3 ? [key, encodeURIComponent(key)] : []))
      .reduce((text, key) => text.replaceAll(key, "***"), said);
    const detail = head(safe, 600);
    const error = new AgentError(code, detail ? `${advice} (${detail})` : advice, { cause: detail });
    if (this.complaint?.status) error.status = this.complaint.status;
    if (filtered) error.filtered = true;
    return error;
  }
}

const SERVER_ERROR = "The server gave an error.";

export function serverError(complaint: Complaint, text = ""): Failure {
  return Object.assign(new Failure("provider", SERVER_ERROR, text), { complaint });
}
