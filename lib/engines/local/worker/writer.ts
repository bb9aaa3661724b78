import { type Bytes, toArray } from "./vocabulary.js";

/** Turns tokens into text, holding back only half a character or what may be the start of a stop text. */
export interface Writer {
  write(bytes: Bytes): void;
  end(): void;
  readonly isStopped: boolean;
}

export function createWriter(stops: readonly string[], emit: (text: string) => void): Writer {
  const decoder = new TextDecoder();
  const longest = Math.max(0, ...stops.map(({ length }) => length));
  let held = "";
  let isStopped = false;

  function release(length: number): void {
    if (length) emit(held.slice(0, length));
    held = isStopped ? "" : held.slice(length);
  }

  return {
    write(bytes) {
      held += decoder.decode(toArray(bytes), { stream: true });
      const found = stops.map((stop) => held.indexOf(stop)).filter((at) => at >= 0);
      isStopped = found.length > 0;
      if (isStopped) return release(Math.min(...found));
      let safe = Math.max(held.length - longest, 0);
      while (safe < held.length && !stops.some((stop) => stop.startsWith(held.slice(safe)))) safe++;
      release(safe);
    },
    end: () => release(held.length),
    get isStopped() {
      return isStopped;
    },
  };
}
