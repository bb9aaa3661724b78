import { serveShell } from "./serve.js";

serveShell();
