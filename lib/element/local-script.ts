import { lazy } from "../core/values/lazy.js";
import type { localEngine as standIn } from "./local-engine.js";

const loadLocal = lazy(() => import("../engines/local/index.js"));

export const localEngine: typeof standIn = async (options) => (await loadLocal()).local(options);
