import { createContext, useContext } from "react";
import { ENGLISH, type Labels } from "./labels.js";
import type { ChatProps } from "./props.js";

/** What every part of a chat may need. It keeps its identity, since a change draws them all again. */
export interface Surroundings {
  readonly labels: Labels;
  /** Whether replies are shown as the model wrote them, with no Markdown. */
  readonly raw?: boolean;
  /** Whether stored images are painted on a canvas, which a page's policy against `data:` images allows. */
  readonly paintsImages?: boolean;
  readonly onAttach?: ChatProps["onAttach"];
  /** Tells the person something, until they dismiss it or send a message. */
  notify(text: string): void;
}

export const SurroundingsContext = createContext<Surroundings>({ labels: ENGLISH, notify() {} });

export const useSurroundings = (): Surroundings => useContext(SurroundingsContext);
