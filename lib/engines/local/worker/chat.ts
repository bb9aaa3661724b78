import type { PreTrainedTokenizer } from "@huggingface/transformers";
import { AgentError, messageOf } from "../../../core/values/errors.js";
import { systemPrompt } from "../../../core/values/text.js";
import type { Turn } from "../../../text/templates.js";
import type { Chat } from "../protocol.js";

/** Adds the context to a conversation, given as its instructions and the turns after them. */
type Arrangement = (instructions: string, context: string, turns: readonly Turn[]) => Turn[];

const system = (content: string): Turn => ({ role: "system", content });

const inSystemTurn: Arrangement = (instructions, context, turns) => [
  system(systemPrompt({ instructions, context })),
  ...turns,
];
// The first system turn stays even if it is empty, or the template would take the context for it.
const inOwnTurn: Arrangement = (instructions, context, turns) => [system(instructions), system(context), ...turns];
const inUserTurn: Arrangement = (instructions, context, turns) => [
  ...(instructions ? [system(instructions)] : []),
  ...turns.map((turn, at) => (at ? turn : { ...turn, content: `${context}\n\n${turn.content}` })),
];

const PROBE_TOOLS = [
  {
    type: "function",
    function: { name: "probe_name", description: "A probe", parameters: { type: "object", properties: {} } },
  },
];
const PROBE_TURNS = (["user", "assistant", "tool"] as const).map((role) => ({ role, content: `probe_${role}` }));

/** Makes a function that applies the model's own chat template. */
export function createRenderer(tokenizer: PreTrainedTokenizer): (chat: Chat) => string {
  // The context changes often. After the tools, a change leaves them in the cache.
  const afterTools = [inSystemTurn, inOwnTurn, inUserTurn].find((place) =>
    /probe_name.*probe_context/s.test(probe(tokenizer, place("probe_system", "probe_context", PROBE_TURNS))),
  );
  return (chat) => {
    const { context, messages, tools } = chat;
    if (!context) return render(tokenizer, chat);
    const place = (tools && afterTools) ?? inSystemTurn;
    const [first, ...rest] = messages;
    const placed = first?.role === "system" ? place(first.content, context, rest) : place("", context, messages);
    return render(tokenizer, { ...chat, messages: placed });
  };
}

/** Found by trying, since some templates name `tools` and still leave them out. */
export function showsTools(tokenizer: PreTrainedTokenizer): boolean {
  const prompt = probe(tokenizer, PROBE_TURNS);
  return prompt.includes("probe_name") && prompt.includes("probe_tool");
}

/** The prompt for `messages` and one tool, or "" if the template refuses them. */
function probe(tokenizer: PreTrainedTokenizer, messages: readonly Turn[]): string {
  try {
    return render(tokenizer, { messages, tools: PROBE_TOOLS });
  } catch {
    return "";
  }
}

function render(tokenizer: PreTrainedTokenizer, chat: Chat): string {
  try {
    const switches = chat.thinking === undefined ? {} : { enable_thinking: chat.thinking };
    const options = { tools: chat.tools as object[], add_generation_prompt: true, tokenize: false as const };
    return tokenizer.apply_chat_template(chat.messages as never, { ...options, ...switches });
  } catch (error) {
    // Some templates refuse a system turn, and want its text at the top of the first user turn.
    const [first, second, ...rest] = chat.messages;
    if (first?.role === "system" && second) {
      return render(tokenizer, {
        ...chat,
        messages: [{ ...second, content: `${first.content}\n\n${second.content}` }, ...rest],
      });
    }
    const advice = "Pass a `template` of your own.";
    throw new AgentError("bad_request", `The model's chat template failed: ${messageOf(error)}. ${advice}`);
  }
}
