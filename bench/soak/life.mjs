// One process's or one tab's work on a session, from opening it until it finishes or crashes.
import { createAgent, tool } from "../../dist/core/index.js";
import { scripted } from "../../dist/testing/index.js";
import { prose, seeded } from "../prose.mjs";
import { callsOf, planOf, textOf } from "./plan.mjs";

/** The chance of a crash each time that a point is passed. Rare points get more, so that all are well covered. */
export const POINTS = {
  "before a write": 0.02,
  "after a write": 0.02,
  "mid-stream": 0.002,
  "in a tool, before its effect": 0.06,
  "in a tool, after its effect": 0.08,
  "during an approval": 0.15,
  "during an eviction": 0.15,
  "during recovery": 0.04,
};

/** Stores that break a promise on purpose, with the fault that the soak must then find. */
export const CONTROLS = {
  "drops start entries": {
    fault: "repeated",
    wrap: (store) => ({
      ...store,
      append(id, entries, ...rest) {
        // Something harmless takes the place of each, so that the log keeps its length.
        const kept = entries.map((entry) =>
          entry.type === "start" ? { type: "state", key: "-", at: entry.at } : entry,
        );
        return store.append(id, kept, ...rest);
      },
    }),
  },
  "acknowledges before it writes": {
    fault: "lost",
    wrap(store) {
      let waiting;
      const flush = async () => {
        const write = waiting;
        waiting = undefined;
        if (write) await store.append(...write);
      };
      return {
        ...store,
        async append(...write) {
          await flush();
          waiting = write;
        },
        read: (...range) => flush().then(() => store.read(...range)),
      };
    },
  },
};

const TOKEN_BUDGET = 1500;
const never = () => new Promise(() => {});

/** Plays the plan from the prompt alone, as a model would, so a crash leaves it nothing to remember. */
function modelOf(plan) {
  return scripted(({ messages }) => {
    const marks = messages.map((message) => /^(?:Request|Step) (\d+)(?:\.(\d+))?:/.exec(textOf(message)));
    const [, request, last = -1] = marks.findLast(Boolean);
    const step = Number(last) + 1;
    const calls = plan.requests[request][step]?.map(({ name, key }) => ({ name, input: { key } }));
    const words = prose(seeded(`${request}.${step}`), 12);
    return calls ? { text: `Step ${request}.${step}: ${words}`, calls } : `Answer ${request}: ${words}`;
  });
}

/**
 * `outside` outlives the crash. It is told of each side effect and each acknowledged write, and `crash` asks it to end
 * this life. From then on nothing here gets any further, unless `runsOn`, which leaves the stopping to a real crash.
 */
export async function live({ id, life, mayCrash, runsOn, control }, realStore, outside) {
  const plan = planOf(id);
  const random = seeded(`${id}/${life}`);
  let isDoomed = false;
  let isRecovering = life > 0;
  const isDead = () => isDoomed && !runsOn;

  function pass(point) {
    if (isDoomed || !mayCrash || random() >= POINTS[point]) return;
    isDoomed = true;
    outside.crash(point);
  }
  const reach = async (point) => {
    pass(point);
    if (isDead()) await never();
  };
  const ifAlive = (act) => (isDead() ? never() : act());

  const disk = CONTROLS[control]?.wrap(realStore) ?? realStore;
  const store = {
    ...disk,
    async read(...range) {
      if (isRecovering) await reach("during recovery");
      return ifAlive(() => disk.read(...range));
    },
    async append(id, entries, index, ...rest) {
      const evicts = entries.some(({ type }) => type === "evict");
      const approves = entries.some(({ type }) => type === "ask" || type === "answer");
      const around = async (point) => {
        if (isRecovering) await reach("during recovery");
        if (evicts) await reach("during an eviction");
        if (approves) await reach("during an approval");
        await reach(point);
      };
      await around("before a write");
      await ifAlive(() => disk.append(id, entries, index, ...rest));
      await outside.acknowledged(
        index,
        entries.map((entry) => JSON.stringify(entry)),
      );
      await around("after a write");
      isRecovering = false;
    },
  };

  const model = modelOf(plan);
  const engine = {
    id: model.id,
    async generate(request, emit) {
      const reply = await model.generate(request, (event) => {
        pass("mid-stream");
        if (!isDead()) emit(event);
      });
      return ifAlive(() => reply);
    },
  };

  async function act({ key }) {
    await reach("in a tool, before its effect");
    await ifAlive(() => outside.effect(key));
    await reach("in a tool, after its effect");
    return `Did ${key}.`;
  }
  async function actOnce(input, { checkpoint, saveCheckpoint }) {
    if (!checkpoint) await saveCheckpoint(await act(input));
    await reach("in a tool, after its effect");
    return `Did ${input.key}.`;
  }
  const input = { type: "object", properties: { key: { type: "string" } }, required: ["key"] };
  const tools = [
    { name: "mail", run: act },
    { name: "pay", run: act, needsApproval: true },
    { name: "render", run: actOnce },
    { name: "look_up", run: act, idempotent: true },
  ].map((definition) => tool({ ...definition, description: definition.name, input }));

  async function decide(pending) {
    await reach("during an approval");
    return callsOf(plan).find(({ key }) => key === pending.input.key).isDenied ? "deny" : "allow_once";
  }

  const session = await createAgent({
    engine,
    tools,
    store,
    tokenBudget: TOKEN_BUDGET,
    tokenizer: (text) => Math.ceil(text.length / 4),
    onAsk: plan.approvesInline ? decide : undefined,
  }).session(id);
  await outside.opened(session.messages.map((message) => message.id));

  async function follow(run) {
    for await (const event of run) if (event.type === "message" && !isDead()) await outside.shown(event.message.id);
    const { status, error } = await run.result;
    if (status !== "done" && status !== "paused") throw error ?? new Error(`A run ended as ${status}.`);
  }

  for (;;) {
    const asked = session.messages.filter((message) => /^Request \d+:/.test(textOf(message))).length;
    const [pending] = session.pending;
    if (session.status === "running") {
      // The browser has not yet released the lock of the tab that crashed.
      await new Promise((resolve) => setTimeout(resolve, 10));
      await session.refresh();
    } else if (pending) await follow(session.answer(pending.id, await decide(pending)));
    else if (session.status !== "idle") await follow(session.resume());
    // Long enough that two requests do not leave room for a third.
    else if (asked < plan.requests.length) await follow(session.send(`Request ${asked}: ${prose(seeded(asked), 300)}`));
    else break;
  }
  return ifAlive(async () => ({ messages: session.messages, entries: await disk.read(id) }));
}
