// What lib/runtime does, observed by the same code in Node and in a browser.
import { originChannel } from "../../dist/runtime/channel.js";
import { newId } from "../../dist/runtime/ids.js";
import { originLocks } from "../../dist/runtime/locks.js";
import { abortable, spawn } from "../../dist/runtime/tasks.js";
import { startThread } from "../../dist/runtime/thread.js";
import { sleep, timeout } from "../../dist/runtime/time.js";

const source = {
  web: () => new Worker(new URL("./runtime.worker.js", import.meta.url), { type: "module" }),
  file: "runtime.worker.js",
  base: import.meta.url,
};

function inThread(job) {
  return new Promise((resolve) => {
    const finish = (outcome) => {
      thread.terminate();
      resolve(outcome);
    };
    const thread = startThread(source, (error) => finish(error.message.match(/thrown.*/)[0]));
    thread.listen(finish);
    thread.post(job);
  });
}

export async function observe() {
  const order = [];
  spawn(() => sleep(1).then(() => order.push("spawned")));
  order.push("caller");
  timeout(Number.POSITIVE_INFINITY, () => order.push("never"));
  timeout(1, () => order.push("cleared")).clear();
  await new Promise((resolve) => {
    const held = timeout(1, () => resolve(order.push("expired")));
    held.excluding(sleep(30).then(() => order.push("waited")));
  });

  const locks = originLocks("test:");
  const unlock = await locks.lock("a");
  const whileHeld = [!!(await locks.lock("a")), await locks.isLocked("a")];
  await unlock();

  return {
    order,
    ids: new Set(Array.from({ length: 500 }, newId).filter((id) => /^[0-9a-z]{16}$/.test(id))).size,
    aborts: await Promise.all(
      [sleep(1e6, AbortSignal.abort("a")), abortable(new Promise(() => {}), AbortSignal.abort("b"))].map((wait) =>
        wait.catch(String),
      ),
    ),
    locks: [...whileHeld, await locks.isLocked("a")],
    threads: await Promise.all(["work", "spin", "throw"].map(inThread)),
    heard: await new Promise((resolve) => {
      originChannel("test").watch(resolve);
      originChannel("test").notify("hello");
    }),
  };
}

export const expected = {
  order: ["caller", "spawned", "waited", "expired"],
  ids: 500,
  aborts: ["a", "b"],
  locks: [false, true, false],
  threads: ["work done", "spin done", "thrown in the thread"],
  heard: "hello",
};
