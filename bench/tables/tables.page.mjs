import { dataTools } from "../../dist/data/index.js";
import { memoryWorkspace, opfsWorkspace } from "../../dist/workspace/index.js";
import { QUERY, salesCsv } from "./sales.mjs";

/** The longest wait of a timer stands for the longest task. It also counts time that the machine gave to others. */
export async function measure(backend, megabytes) {
  const workspace = backend === "opfs" ? await opfsWorkspace("tables") : memoryWorkspace();
  await workspace.write("sales.csv", salesCsv(megabytes));
  const [sql] = dataTools(workspace);
  gc();
  await new Promise((resolve) => setTimeout(resolve, 500));
  let longTasks = 0;
  new PerformanceObserver((list) => {
    longTasks += list.getEntries().length;
  }).observe({ type: "longtask" });
  const start = performance.now();
  let [tick, longest] = [start, 0];
  const timer = setInterval(() => {
    longest = Math.max(longest, performance.now() - tick);
    tick = performance.now();
  }, 4);
  const text = await sql.run({ query: QUERY }, new AbortController());
  const middle = performance.now();
  await sql.run({ query: QUERY }, new AbortController());
  clearInterval(timer);
  return {
    first: middle - start,
    second: performance.now() - middle,
    longest,
    longTasks,
    rows: text.split("\n").slice(1, 6),
  };
}
