import { readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { listen } from "../serve.ts";

/** Stands in for the hub with the model in `folder`, and holds back the end of the weights until `release`. */
export const heldHub = (folder, release) =>
  listen(async ({ url }, response) => {
    const isWeights = url.endsWith(".onnx");
    const file = await readFile(join(folder, isWeights ? "onnx/model.onnx" : basename(url))).catch(() => undefined);
    response.setHeader("access-control-allow-origin", "*");
    if (!file) return response.writeHead(404).end();
    response.writeHead(200, { "content-length": file.length }).write(file.subarray(0, -1));
    if (isWeights) await release;
    response.end(file.subarray(-1));
  });
