// What a plain run does not need. It is one chunk, since each further one would split the core into more pieces.
export { compact, compactByHand } from "./compaction.js";
export { tokenCounter } from "./count.js";
export { effectsIn, noteOnSteps } from "./effects.js";
export { withdrawFiltered } from "./filtered.js";
export { acceptOutput } from "./output.js";
export { repairInput } from "./repair.js";
