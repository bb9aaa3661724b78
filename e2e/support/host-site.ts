import { readFile } from "node:fs/promises";
import { request as forward } from "node:http";
import { join } from "node:path";
import { listen, root } from "./serve.ts";

const POLICY = "default-src 'self'; require-trusted-types-for 'script'; trusted-types 'none'";
export const SCRIPT = '<script type="module" src="/tabagent/element.js"></script>';
export const tag = (more = "") => `<tab-agent base-url="/api/llm" model="gpt-5.4-mini" ${more}></tab-agent>`;
export const html = (body, attributes = 'lang="en"') =>
  `<!doctype html><html ${attributes}><meta charset="utf-8"><meta name="viewport" content="width=device-width"><title>Host</title><main><h1>Host</h1>${body}</main>`;

const TYPES = { js: "text/javascript", mjs: "text/javascript", css: "text/css", wasm: "application/wasm" };

/** A site that serves `files` by path, dist/browser at /tabagent/, and a proxy to the model's server at /api/llm. */
export function hostSite(files, model, policy = POLICY) {
  return listen(async (request, response) => {
    const path = request.url.split("?")[0];
    if (path.startsWith("/api/llm")) {
      const { method, headers } = request;
      const upstream = forward(
        model.url + request.url.replace(/^\/api\/llm(?=\/v1)/, "").replace("/api/llm", "/v1"),
        { method, headers },
        (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
      );
      request.pipe(upstream).on("error", () => response.destroy());
      return response.on("close", () => upstream.destroy());
    }
    const built = path.startsWith("/tabagent/") && join(root, "dist/browser", path.slice(10));
    const file = files[path] ?? (await readFile(built).catch(() => undefined));
    if (file === undefined) return response.writeHead(path === "/favicon.ico" ? 204 : 404).end();
    const type = TYPES[path.split(".").at(-1)] ?? "text/html; charset=utf-8";
    response.writeHead(200, { "content-type": type, ...(policy && { "content-security-policy": policy }) }).end(file);
  });
}
