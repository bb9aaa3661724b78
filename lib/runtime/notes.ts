/** Small facts that outlive a page load. With storage blocked or full, they are only forgotten. */
export interface Notes {
  get<T>(key: string): T | undefined;
  /** `undefined` removes the note. */
  set(key: string, value: unknown): void;
}

function notesIn(area: "sessionStorage" | "localStorage"): Notes {
  return {
    get(key) {
      try {
        return JSON.parse(globalThis[area].getItem(`tabagent/${key}`) ?? "null") ?? undefined;
      } catch {
        return undefined;
      }
    },
    set(key, value) {
      try {
        if (value === undefined) globalThis[area].removeItem(`tabagent/${key}`);
        else globalThis[area].setItem(`tabagent/${key}`, JSON.stringify(value));
      } catch {
        // See `Notes`.
      }
    },
  };
}

export const tabNotes: Notes = notesIn("sessionStorage");
export const siteNotes: Notes = notesIn("localStorage");
