export { type FallbackOptions, fallback } from "./fallback.js";
export { models, type Providers } from "./resolver.js";
