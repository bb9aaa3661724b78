export const startReader = (): Worker =>
  new Worker(new URL("./document.worker.js", import.meta.url), { type: "module" });
