import type { PreTrainedTokenizer } from "@huggingface/transformers";
import { AgentError, messageOf } from "../../../core/errors.js";
import type { Chat } from "../protocol.js";

/** Applies the model's own chat template. */
export function render(tokenizer: PreTrainedTokenizer, chat: Chat): string {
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

/** Found by trying, since some templates name `tools` and still leave them out. */
export function showsTools(tokenizer: PreTrainedTokenizer): boolean {
  const probe = { name: "probe_name", description: "A probe", parameters: { type: "object", properties: {} } };
  const messages = (["user", "assistant", "tool"] as const).map((role) => ({ role, content: `probe_${role}` }));
  try {
    const prompt = render(tokenizer, { messages, tools: [{ type: "function", function: probe }] });
    return prompt.includes("probe_name") && prompt.includes("probe_tool");
  } catch {
    return false;
  }
}
