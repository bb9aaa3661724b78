import { parentPort } from "../../dist/runtime/thread.js";

const port = parentPort();
port.listen((job) => {
  if (job === "throw") throw new Error("thrown in the thread");
  port.post(`${job} done`);
  while (job === "spin");
});
