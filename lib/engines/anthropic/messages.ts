import type { Protocol } from "../http/protocol.js";
import { MessageDecoder } from "./reply.js";
import { messagesBody } from "./request.js";

export const protocol: Protocol = {
  headers: (apiKey) => ({
    "anthropic-version": "2023-06-01",
    // Without it, the API refuses a page's requests.
    "anthropic-dangerous-direct-browser-access": "true",
    ...(apiKey && { "x-api-key": apiKey }),
  }),
  encode: (request, target) => ({
    path: /\/v1\/*$/.test(target.baseURL.pathname) ? "/messages" : "/v1/messages",
    body: messagesBody(request, target),
  }),
  decoder: (emit, { messages }) =>
    new MessageDecoder(
      emit,
      messages.find(({ id }) => id === "demand"),
    ),
  encodePdf: ({ name, data }) => ({
    type: "document",
    title: name.slice(0, 500),
    source: { type: "base64", media_type: "application/pdf", data },
  }),
};
