import { serveQueries } from "./engine/serve.js";

serveQueries();
