import type { readBlock as full } from "../text/read-block.js";

/** With no parsers, a call that was left in the text is never run, and the model is asked to make it again. */
export const readBlock: typeof full = () => [];
