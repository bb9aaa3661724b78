"use client";

import { remoteAgent } from "tabagent/remote";
import { Chat } from "tabagent/ui";
import { setBackground } from "../set-background";

const agent = remoteAgent({ url: "/api/agent", tools: [setBackground] });

export default function Page() {
  return (
    <main style={{ height: "80dvh" }}>
      <Chat agent={agent} suggestions={["Show me pale green, then order a tin of it"]} />
    </main>
  );
}
