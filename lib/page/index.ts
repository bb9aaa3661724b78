// Lets an agent see and operate the page that it lives in. `see/` reads the page, `act/` works its controls, `perform/`
// takes one action through approval and across a page load, and `person/` is what the visitor sees and can interrupt.
export type { PageOptions } from "./options.js";
export { page } from "./plugin.js";
export { type OfferOptions, offerTools } from "./webmcp/offer-tools.js";
