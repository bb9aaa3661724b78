import type { Protocol } from "../http/protocol.js";
import { authHeaders } from "./provider.js";
import { ResponseDecoder } from "./responses-reply.js";
import { responsesBody } from "./responses-request.js";

export const protocol: Protocol = {
  headers: authHeaders,
  encode: async (request, target) => ({ path: "/responses", body: await responsesBody(request, target) }),
  decoder: (emit) => new ResponseDecoder(emit),
  encodePdf: ({ name, data }) => ({
    type: "input_file",
    filename: name,
    file_data: `data:application/pdf;base64,${data}`,
  }),
};
