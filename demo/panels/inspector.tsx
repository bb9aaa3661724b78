import { memo, type ReactNode, useEffect, useMemo, useState } from "react";
import { type Message, type Session, textOf, type Usage, type Warning } from "tabagent";
import { type Inspection, inspections } from "../agent/inspection.js";
import { CopyButton } from "../ui/buttons.js";
import { Code } from "../ui/code.js";
import { formatCost, formatCount, formatTime } from "../ui/format.js";
import { attempt } from "../ui/notice.js";
import { type Span, timelineOf } from "./timeline.js";

const EVICTED_SHOWN = 20;

interface InspectorProps {
  session: Session;
  messages: readonly Message[];
  usage: Usage;
  warnings: readonly Warning[];
}

export const Inspector = memo(({ session, messages, usage, warnings }: InspectorProps): ReactNode => {
  const { prompt, request } = inspections.use().get(session.id) ?? {};
  const [spans, setSpans] = useState<readonly Span[]>([]);
  useEffect(() => {
    attempt(async () => setSpans(timelineOf(await session.store.read(session.id))));
  }, [session, messages]);
  const evicted = messages.filter(({ id }) => session.evicted.has(id));

  return (
    <>
      <section>
        <h3>Timeline</h3>
        {spans.length ? (
          <Timeline spans={spans} />
        ) : (
          <p className="hint">The last request's steps and tools show here.</p>
        )}
        {warnings.length > 0 && (
          <ul aria-label="Warnings" className="hint">
            {warnings.map(({ message }) => (
              <li key={message}>{message}</li>
            ))}
          </ul>
        )}
      </section>
      <section>
        <h3>Token budget</h3>
        {prompt && (
          <label>
            At most {formatCount(prompt.tokens)} of {formatCount(prompt.budget)} in the last prompt
            <progress value={prompt.tokens} max={prompt.budget} />
          </label>
        )}
        <p className="hint">
          Used so far: {describeUsage(usage)}.{" "}
          {evicted.length
            ? `${evicted.length} messages have left the prompt, most lately these:`
            : "Nothing has been evicted."}
        </p>
        {evicted.length > 0 && (
          <ul className="evicted" aria-label="Evicted">
            {evicted.slice(-EVICTED_SHOWN).map((message) => (
              <li key={message.id}>
                <strong>{message.role}</strong> {textOf(message).slice(0, 120)}
              </li>
            ))}
          </ul>
        )}
      </section>
      <section>
        {request ? <Request request={request} /> : <p className="hint">The next request from this tab shows here.</p>}
      </section>
    </>
  );
});

function describeUsage({ inputTokens, cachedTokens, cacheWriteTokens, outputTokens, cost }: Usage): string {
  const written = cacheWriteTokens ? `, ${formatCount(cacheWriteTokens)} written to the cache` : "";
  const tokens = `${formatCount(inputTokens)} in (${formatCount(cachedTokens)} cached${written}), ${formatCount(outputTokens)} out`;
  return typeof cost === "number" ? `${tokens}, for ${formatCost(cost)}` : tokens;
}

function Timeline({ spans }: { spans: readonly Span[] }): ReactNode {
  const origin = spans[0]?.start ?? 0;
  const length = Math.max((spans.at(-1)?.end ?? 0) - origin, 1);
  const percent = (ms: number): string => `${Math.min((100 * ms) / length, 99)}%`;
  return (
    <ol className="timeline" aria-label="Timeline">
      {spans.map(({ id, kind, label, note, start, end }) => (
        <li key={id} className={kind}>
          <strong>{label}</strong>
          <span className="hint">{[note, formatTime(end - start)].filter(Boolean).join(" · ")}</span>
          <span className="track">
            <span style={{ marginLeft: percent(start - origin), width: percent(end - start) }} />
          </span>
        </li>
      ))}
    </ol>
  );
}

function Request({ request }: Required<Pick<Inspection, "request">>): ReactNode {
  const pretty = useMemo(() => JSON.stringify(JSON.parse(request.body()), null, 2), [request]);
  return (
    <>
      <div className="inline">
        <h3>Last request</h3>
        <CopyButton label="Copy the request" text={request.body} />
      </div>
      <p className="hint">{request.url ? `POST ${request.url}` : "As the engine in this page got it"}</p>
      <Code className="request">{pretty}</Code>
    </>
  );
}
