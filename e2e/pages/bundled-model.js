// The local engine, for any bundler and for a page or a server.
import * as library from "tabagent";
import { local } from "tabagent/local";
import { toolLoop } from "./local-loop.js";

/** Gives the error, or else the device and the tool's result. */
export async function runModel(options) {
  const { error, device, texts } = await toolLoop(library, local(options));
  return error ?? `${device}: ${texts[2]}`;
}
