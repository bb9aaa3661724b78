// Chat completions with one server's departures from the protocol.
import { chunk, openaiChat, sse } from "./openai-chat.ts";
import { responsesApi } from "./openai-responses.ts";
import { argumentsOf, wordsOf } from "./rules.ts";

export const USAGE = { prompt_tokens: 10, completion_tokens: 5, total_tokens: 15 };

/** What OpenAI does. A dialect replaces any of these. `facts` is the model's row in its server's table. */
const USUAL = {
  /** The server's own refusals, which come before the rules that every strict server has. */
  refuses: (_body, _facts) => undefined,
  errorBody: responsesApi.errorBody,
  /** Changes to what reaches the model. */
  sees: (_view, _body, _facts) => ({}),
  /** The fields that carry thinking. */
  thought: (_text, _body) => ({}),
  callId: (serial) => `call_${serial}`,
  usage: (_reply, _body) => USAGE,
  /** The events before and after a reply's deltas. `last` has the reason for finishing. */
  opening: [],
  closing: (last, usage, body) => [last, ...(body.stream_options?.include_usage ? [{ choices: [], usage }] : [])],
};

export function chatDialect(dialect, models) {
  const { refuses, errorBody, sees, thought, callId, usage, opening, closing } = { ...USUAL, ...dialect };
  const finishOf = ({ calls }) => (calls ? "tool_calls" : "stop");
  const thoughtOf = ({ thinking }, body) => (thinking ? thought(thinking, body) : {});
  const restOf = ({ calls, image }, { messages }) => ({
    tool_calls: calls?.map(({ name, input }, index) => ({
      index,
      id: callId(messages.length * 10 + index),
      type: "function",
      function: { name, arguments: argumentsOf(input) },
    })),
    images: image && [{ type: "image_url", image_url: { url: `data:image/png;base64,${image}` } }],
  });
  return {
    ...openaiChat,
    errorBody,
    // The model's name is left out, as the dialect has already judged all that depends on it.
    problemWith: (body) => refuses(body, models[body.model]) || openaiChat.problemWith({ ...body, model: "" }),
    view(body) {
      const view = openaiChat.view(body);
      return { ...view, ...sees(view, body, models[body.model]) };
    },
    events: (reply, body) => [
      ...opening,
      ...[
        chunk({ role: "assistant", ...thoughtOf(reply, body) }),
        ...wordsOf(reply.text).map((content) => chunk({ content })),
        chunk(restOf(reply, body)),
        ...closing(chunk({}, finishOf(reply)), usage(reply, body), body),
        "[DONE]",
      ].map(sse),
    ],
    whole(reply, body) {
      const { content: chunks, ...fields } = thoughtOf(reply, body);
      const content = chunks ? [...chunks, { type: "text", text: reply.text ?? "" }] : (reply.text ?? null);
      const message = { role: "assistant", content, ...fields, ...restOf(reply, body) };
      return { choices: [{ index: 0, message, finish_reason: finishOf(reply) }], usage: usage(reply, body) };
    },
  };
}
