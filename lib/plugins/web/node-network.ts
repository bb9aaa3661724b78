import type { IncomingMessage } from "node:http";
import type { LookupFunction } from "node:net";
import type { Readable } from "node:stream";
import { builtin, inNode } from "../../runtime/builtin.js";
import type { WebFetchOptions } from "./options.js";

type Network = Required<Pick<WebFetchOptions, "fetch" | "resolve">>;

/**
 * What Node can do and a page cannot, or `undefined` in a page. Node's own `fetch` would look the name up a second
 * time, and might get another answer.
 */
export function nodeNetwork(): Network | undefined {
  if (!inNode()) return undefined;
  return { resolve, fetch: pinnedFetch };
}

const resolve: Network["resolve"] = async (hostname) => {
  const answers = await builtin("node:dns").promises.lookup(hostname, { all: true });
  return answers.map(({ address }) => address);
};

/** Connects only to `addresses`. The Host header and the certificate check still use the URL's name. */
const pinnedFetch: Network["fetch"] = async (url, { addresses = [], headers, signal }) => {
  const answers = addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 }));
  const lookup: LookupFunction = (_name, { all }, done) =>
    setImmediate(() => (all ? done(null, answers) : done(null, answers[0]?.address ?? "", answers[0]?.family)));
  const client = url.startsWith("https:") ? builtin("node:https") : builtin("node:http");
  const options = {
    lookup,
    agent: false, // A shared agent could reuse a connection that was never checked.
    signal: signal ?? undefined,
    headers: { ...(headers as Record<string, string>), "accept-encoding": "gzip, br", "user-agent": "tabagent" },
  };
  const message = await new Promise<IncomingMessage>((resolve, reject) => {
    client
      .get(url, options, resolve)
      .on("error", reject)
      .on("close", () => reject(new Error("the server hung up")));
  });
  return toResponse(message);
};

function toResponse(message: IncomingMessage): Response {
  const { statusCode: status = 500, headers: received } = message;
  const headers = new Headers({ "content-type": received["content-type"] ?? "" });
  // Headers are read as Latin-1, but a server that writes a path unescaped means UTF-8.
  const escapeByte = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;
  if (received.location) headers.set("location", received.location.replace(/[\x80-\xff]/g, escapeByte));
  if (status > 299 || status === 204 || status === 205) {
    message.destroy();
    // `Response` takes no status past 599, but some sites turn robots away with 999.
    if (status > 599) throw new Error(`it answered HTTP ${status}`);
    return new Response(null, { status, headers });
  }
  const chunks = decompressed(message)[Symbol.asyncIterator]();
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
      cancel: async () => void (await chunks.return?.()),
    },
    { highWaterMark: 0 },
  );
  return new Response(body, { status, headers });
}

function decompressed(message: IncomingMessage): Readable {
  const zlib = builtin("node:zlib");
  const coding = message.headers["content-encoding"]?.toLowerCase() ?? "";
  const decoder = coding === "br" ? zlib.createBrotliDecompress() : /gzip|deflate/.test(coding) && zlib.createUnzip();
  // A failure reaches the reader through the decoder.
  return decoder ? builtin("node:stream").pipeline(message, decoder, () => {}) : message;
}
