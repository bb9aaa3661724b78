import { build } from "esbuild";
import { listen, root } from "./serve.ts";

let bundled;

/** e2e/pages/tabs.js on an origin of its own. `held` has the response to each request for work, which the test ends. */
export async function tabsSite() {
  const options = { bundle: true, splitting: true, format: "esm", outdir: "/", write: false };
  bundled ??= build({ entryPoints: [`${root}/e2e/pages/tabs.js`], ...options });
  const files = (await bundled).outputFiles;
  const held = [];
  const { url, close } = await listen((request, response) => {
    if (request.url.startsWith("/work")) return held.push(response);
    const file = files.find(({ path }) => path.replaceAll("\\", "/").endsWith(request.url));
    response.setHeader("content-type", file ? "text/javascript" : "text/html");
    response.end(file?.text ?? '<main></main><script type="module" src="/tabs.js"></script>');
  });
  return { url, held, close };
}
