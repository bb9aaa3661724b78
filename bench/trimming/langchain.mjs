// LangChain's summarization middleware, set to start at three quarters of the window and to keep a quarter.
import { MemorySaver } from "@langchain/langgraph";
import { summarizationMiddleware } from "langchain";
import { run as plain } from "../adapters/langchain.mjs";

export function run(options) {
  const { contextWindow } = options;
  const summarize = (model) =>
    summarizationMiddleware({ model, trigger: { tokens: contextWindow * 0.75 }, keep: { tokens: contextWindow / 4 } });
  return plain(options, (model) => ({
    checkpointer: new MemorySaver(),
    middleware: contextWindow ? [summarize(model)] : [],
  }));
}
