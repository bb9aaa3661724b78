import { webFetch } from "tabagent/web";

export const PUBLIC_ADDRESS = "93.184.216.34";

/** Calls a tool as a run would. */
export const use = (tool, input, signal = new AbortController().signal) => tool.run(input, { signal });

/** `web_fetch` with a fake resolver and transport, so that it opens no connection. */
export function offline(answer = () => new Response("ok"), options = {}) {
  const requests = [];
  const tool = webFetch({
    resolve: () => [PUBLIC_ADDRESS],
    ...options,
    async fetch(url, init) {
      requests.push({ url, ...init });
      return answer(url, init);
    },
  });
  return { requests, get: (url, signal) => use(tool, { url }, signal) };
}

/** What the model gets for a body, without the lines that name it. */
export async function readBack(body, type = "text/html", options = {}) {
  const { get } = offline(() => new Response(body, { headers: { "content-type": type } }), options);
  const { content } = await get("https://example.com/docs/page");
  return content.slice(content.indexOf("\n\n") + 2);
}
