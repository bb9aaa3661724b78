// An agent on IndexedDB whose side effects the test counts, and whose writes it can freeze.
import { createAgent, indexedDbStore, openai, tool } from "../../dist/browser/tabagent.js";

export async function open(baseURL, { id = "s", freezeAt, hasLocks = true, ...options } = {}) {
  if (!hasLocks) delete Navigator.prototype.locks;
  const store = indexedDbStore();
  let points = 0;
  const point = () => (points++ === freezeAt ? window.frozen().then(() => new Promise(() => {})) : undefined);
  const append = async (...args) => {
    await point();
    await store.append(...args);
    await window.logged?.(args[1]);
    await point();
  };
  const effect = (name, options) =>
    tool({ name, description: name, run: (_, { callId }) => window.effect(name, callId), ...options });
  const job = effect("job", {
    async run(_, { callId, checkpoint, saveCheckpoint }) {
      if (!checkpoint) await saveCheckpoint(await window.effect("job", callId));
      return "finished";
    },
  });
  const tools = [
    effect("pay"),
    effect("mail"),
    effect("read", { idempotent: true }),
    effect("guarded", { needsApproval: true }),
    job,
  ];
  const agent = createAgent({
    engine: openai({ model: "m", baseURL }),
    tools,
    ...options,
    store: { ...store, append },
  });
  window.session = await agent.session(id);
  window.outcome = (run) => run.result.then(({ status, error }) => error?.code ?? status);
}
