// Choosing among models: an engine by its name, a fallback from one engine to the next, and the list of models that a
// server has.
export type { ModelInfo } from "./catalogs.js";
export { type FallbackOptions, fallback } from "./fallback.js";
export { type ListModelsOptions, listModels } from "./list.js";
export { models, type Providers } from "./resolver.js";
