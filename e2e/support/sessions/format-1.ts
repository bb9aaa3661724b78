import { readFileSync } from "node:fs";

// Every later version must open this file as it is. Never write it again: a new format gets a file of its own.
export const file = readFileSync(new URL("../../fixtures/format-1.json", import.meta.url), "utf8");

export const { id, entries } = JSON.parse(file);

/** What a store keeps beside the log. */
export const info = { id, title: "Everything", tags: ["fixture"], bookmarked: true, createdAt: 1, updatedAt: 2 };
