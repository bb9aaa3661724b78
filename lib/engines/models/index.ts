export type { ModelInfo } from "./catalogs.js";
export { type FallbackOptions, fallback } from "./fallback.js";
export { type ListModelsOptions, listModels } from "./list.js";
export { models, type Providers } from "./resolver.js";
