import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { local } from "tabagent/local";
import { afterAll, onTestFinished, vi } from "vitest";
import { writeSeededModel } from "./seeded-model.js";

// These tests compute, and wait for nothing, so a busy machine stretches them tenfold. The limit is only for a hang.
vi.setConfig({ testTimeout: 300_000, hookTimeout: 120_000 });

export const scratch = mkdtempSync(join(tmpdir(), "tabagent-local-"));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(scratch, "folder-"));
export const seeded = (options) => writeSeededModel(newFolder(), options);

/** A local engine that ends with the test, and that can reach neither the hub nor the user's cache. */
export function engineFor(model, options = {}) {
  const engine = local({ model, cacheDir: newFolder(), hubURL: "http://hub.invalid", ...options });
  onTestFinished(engine.unload);
  return engine;
}

export const user = (text) => ({ role: "user", id: "u", content: [{ type: "text", text }] });

/** One model call, with the events that it gave. */
export async function ask(engine, text, changes = {}, onEvent = () => {}) {
  const events = [];
  const request = { instructions: "", context: "", messages: [user(text)], tools: [], maxOutputTokens: 24 };
  const reply = await engine.generate(
    { ...request, stream: true, signal: new AbortController().signal, ...changes },
    (event) => {
      events.push(event);
      onEvent(event);
    },
  );
  return { ...reply, events, calls: reply.content.filter(({ type }) => type === "tool_call") };
}

export const weather = {
  name: "get_weather",
  description: "The weather in a city",
  parameters: {
    type: "object",
    properties: { city: { enum: ["Oslo", "Lima"] }, days: { type: "integer", minimum: 1, maximum: 7 } },
    required: ["city", "days"],
  },
};
