import type { Protocol } from "../http/protocol.js";
import { ContentDecoder } from "./reply.js";
import { contentBody } from "./request.js";

export const protocol: Protocol = {
  headers: (apiKey): Record<string, string> => (apiKey ? { "x-goog-api-key": apiKey } : {}),
  encode(request, target) {
    const version = /\/v\d/.test(target.baseURL.pathname) ? "" : "/v1beta";
    const model = encodeURIComponent(target.model.replace(/^models\//, ""));
    const method = request.stream ? "streamGenerateContent?alt=sse" : "generateContent";
    return { path: `${version}/models/${model}:${method}`, body: contentBody(request, target) };
  },
  decoder: (emit) => new ContentDecoder(emit),
  encodePdf: ({ data }) => ({ inlineData: { mimeType: "application/pdf", data } }),
};
