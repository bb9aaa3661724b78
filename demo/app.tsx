import { type ReactNode, useEffect } from "react";
import { choose } from "./agent/connection.js";
import { Chooser } from "./connect/chooser.js";
import { useSettings } from "./settings.js";
import { Logo } from "./ui/icon.js";
import { Workbench } from "./workbench.js";

export function App(): ReactNode {
  const { connection, theme } = useSettings();
  useEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);

  if (connection) return <Workbench connection={connection} />;
  return (
    <main className="welcome">
      <Logo />
      <h1>An agent that works on your files, right in this tab</h1>
      <p>It asks before it changes anything, and picks up where it left off after a reload. Choose its model.</p>
      <Chooser onChoose={choose} />
      <p className="hint">
        See it <a href="./shop/index.html">operate a shop</a> across page loads, or{" "}
        <a href="./embed.html">in one tag</a>.
      </p>
    </main>
  );
}
