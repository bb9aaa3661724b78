// What a plain run does not need. It is one chunk, since each further one would split the core into more pieces.
export { compactByHand } from "./compaction.js";
export { effectsIn } from "./effects.js";
export { withdrawFiltered } from "./filtered.js";
export { acceptOutput } from "./output.js";
export { repairInput } from "./repair.js";
export { trim, trimAfterOverflow } from "./trim.js";
