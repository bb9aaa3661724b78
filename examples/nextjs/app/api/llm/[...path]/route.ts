import { modelProxy } from "tabagent/server";
import { authorize } from "../../../../server/authorize";
import { MODEL } from "../../../model";

export const POST = modelProxy({
  provider: "openai",
  apiKey: process.env.OPENAI_API_KEY,
  baseURL: process.env.OPENAI_BASE_URL,
  models: [MODEL],
  authorize,
});
