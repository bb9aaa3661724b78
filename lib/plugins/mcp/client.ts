import type * as official from "@modelcontextprotocol/client";
import { missingClient } from "./failure.js";

/** Bundlers let a package be missing only if its import is inside `try`, and keep only the names that are taken. */
export async function importClient(): Promise<Pick<typeof official, "Client" | "StreamableHTTPClientTransport">> {
  try {
    const { Client, StreamableHTTPClientTransport } = await import("@modelcontextprotocol/client");
    return { Client, StreamableHTTPClientTransport };
  } catch (error) {
    return missingClient(error);
  }
}
