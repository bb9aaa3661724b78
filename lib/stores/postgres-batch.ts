import { serial } from "../runtime/tasks.js";

/** Questions that come while one query is under way share the next. `ask` gives an answer for each, in order. */
export function batched<Question, Answer>(
  ask: (questions: Question[]) => Promise<readonly Answer[]>,
): (question: Question) => Promise<Answer> {
  const inTurn = serial();
  let next: { readonly questions: Question[]; readonly answers: Promise<readonly Answer[]> } | undefined;
  return async (question) => {
    if (!next) {
      const questions: Question[] = [];
      const answers = inTurn(() => {
        next = undefined;
        return ask(questions);
      });
      next = { questions, answers };
    }
    const index = next.questions.push(question) - 1;
    return (await next.answers)[index] as Answer;
  };
}
