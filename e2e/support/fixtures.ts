import { test as base, expect } from "@playwright/test";
import { strictServer } from "./providers/strict-server.ts";
import { root, serveFolder } from "./serve.ts";

export { expect };

export const test = base.extend({
  /** The project's folder as a static site: the demo is at /dist-demo/, and a blank page at /e2e/pages/. */
  site: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const site = await serveFolder(root);
      await use(site.url);
      await site.close();
    },
    { scope: "worker" },
  ],
  baseURL: ({ site }, use) => use(site),

  /** Starts strict servers, and fails the test if one refused a request. */
  // biome-ignore lint/correctness/noEmptyPattern: as above.
  strict: async ({}, use) => {
    const servers = [];
    await use(async (...options) => {
      const server = await strictServer(...options);
      servers.push(server);
      return server;
    });
    for (const server of servers) await server.close();
    expect(servers.flatMap(({ refusals }) => refusals)).toEqual([]);
  },
});

/** Kills the page's process, with no unload and no chance to finish a write. */
export async function crash(page) {
  const cdp = await page.context().newCDPSession(page);
  const crashed = page.waitForEvent("crash");
  cdp.send("Page.crash").catch(() => {}); // This never gets its answer.
  await crashed;
  await page.close();
}
