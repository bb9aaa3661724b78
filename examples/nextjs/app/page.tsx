"use client";

import { Chat } from "tabagent/ui";
import { agent } from "./agent";

export default function Page() {
  return (
    <main style={{ height: "80dvh" }}>
      <Chat agent={agent} suggestions={["Make the page pale green"]} />
    </main>
  );
}
