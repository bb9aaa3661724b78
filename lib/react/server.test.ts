import { createElement } from "react";
import { renderToString } from "react-dom/server";
import { createAgent } from "tabagent";
import { indexedDbStore } from "tabagent/indexeddb";
import { useSession, useSessionList } from "tabagent/react";
import { scripted } from "tabagent/testing";
import { expect, test } from "vitest";

test("the hooks render on a server, which has no IndexedDB", () => {
  const agent = createAgent({ engine: scripted([]), store: indexedDbStore() });
  function Page() {
    const { status, messages } = useSession(agent, "a");
    return `${status} ${messages.length} ${useSessionList(agent).loading}`;
  }
  expect(renderToString(createElement(Page))).toBe("loading 0 true");
});
