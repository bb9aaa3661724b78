import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import "tabagent/documents";
import { App } from "./app.js";
import "./style/base.css";
import "./style/layout.css";
import "./style/connect.css";
import "./style/assistant.css";
import "./style/panels.css";

createRoot(document.getElementById("root") as HTMLElement).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
