import { type FormEvent, type ReactNode, useId, useState } from "react";
import type { Json, Pending } from "tabagent";
import type { SubagentRequest } from "tabagent/plugins";
import { Code, Diff, diffIn } from "../ui/code.js";

interface PendingProps {
  pending: Pending;
  /** It was asked about other files than are open now. */
  misplaced: boolean;
  onAnswer(answer: Json): Promise<unknown>;
}

export function PendingCard({ pending, misplaced, onAnswer }: PendingProps): ReactNode {
  const [answering, setAnswering] = useState(false);
  const answer = async (value: Json): Promise<void> => {
    setAnswering(true);
    // The card is about to go, and would take the focus with it.
    document.querySelector<HTMLElement>(".composer textarea")?.focus({ preventScroll: true });
    await onAnswer(value);
    setAnswering(false);
  };
  const Body = pending.kind === "approval" ? Approval : Question;
  return (
    <fieldset
      className="pending"
      disabled={answering}
      aria-label={pending.kind === "approval" ? "Approval" : "Question"}
    >
      <Body pending={pending} misplaced={misplaced} onAnswer={answer} />
    </fieldset>
  );
}

function Approval({ pending, misplaced, onAnswer }: PendingProps): ReactNode {
  const relayed = pending.details as Partial<SubagentRequest> | undefined;
  const { name, input, details } = relayed?.subagents ? relayed : pending;
  const diff = diffIn(details);
  return (
    <>
      <p className="pending-title">
        {pending.title ?? `Run ${name}`}
        {pending.risk === "high" && <span className="risk">High risk</span>}
      </p>
      {pending.message && <p className="raw">{pending.message}</p>}
      {diff ? <Diff diff={diff} /> : <Code>{JSON.stringify(input, null, 2)}</Code>}
      {misplaced && (
        <p className="problem">The agent asked about other files than are open now. Go back to those to allow it.</p>
      )}
      <div className="actions">
        <button type="button" onClick={() => onAnswer("deny")}>
          Deny
        </button>
        <button
          type="button"
          title={`Allow ${name} for the rest of this chat`}
          disabled={misplaced}
          onClick={() => onAnswer("allow_always")}
        >
          Always allow
        </button>
        <button type="button" className="primary" disabled={misplaced} onClick={() => onAnswer("allow_once")}>
          Allow once
        </button>
      </div>
    </>
  );
}

function Question({ pending: { message, options = [], multiple }, onAnswer }: PendingProps): ReactNode {
  const [picked, setPicked] = useState<readonly string[]>([]);
  const [typed, setTyped] = useState("");
  const group = useId();
  const answers = typed.trim() ? [...picked, typed.trim()] : picked;

  const pick = (option: string): void => {
    if (multiple) setPicked(options.filter((other) => (other === option) !== picked.includes(other)));
    else {
      setPicked([option]);
      setTyped("");
    }
  };
  const type = (text: string): void => {
    setTyped(text);
    if (!multiple) setPicked([]);
  };
  const submit = (event: FormEvent): void => {
    event.preventDefault();
    onAnswer(multiple ? answers : (answers[0] ?? ""));
  };

  return (
    <form className="fields" onSubmit={submit}>
      <p className="pending-title">{message}</p>
      {options.map((option) => (
        <label key={option} className="check">
          <input
            type={multiple ? "checkbox" : "radio"}
            name={group}
            checked={picked.includes(option)}
            onChange={() => pick(option)}
          />
          {option}
        </label>
      ))}
      <div className="inline">
        <input
          aria-label="Your answer"
          placeholder={options.length ? "Something else" : "Your answer"}
          value={typed}
          onChange={(event) => type(event.target.value)}
        />
        <button type="submit" className="primary" disabled={!answers.length}>
          Answer
        </button>
      </div>
    </form>
  );
}
