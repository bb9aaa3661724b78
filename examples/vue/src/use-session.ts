import type { Agent } from "tabagent";
import { type SessionHandle, watchSession } from "tabagent/sessions";
import { onScopeDispose, type Ref, shallowRef } from "vue";

export function useSession(agent: Agent, id: string): Ref<SessionHandle> {
  const watch = watchSession(agent, id);
  const chat = shallowRef(watch.get());
  onScopeDispose(watch.subscribe((next) => (chat.value = next)));
  return chat;
}
