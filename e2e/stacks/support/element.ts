// One conversation with the element, for drivers that have only `evaluate`.

import { call, never } from "../../support/helpers.ts";
import { hostSite, html, SCRIPT, tag } from "../../support/host-site.ts";
import { strictServer } from "../../support/providers/strict-server.ts";
import { until } from "./webkit.ts";

const OWN = `document.querySelector("tab-agent").tools = [
  { name: "pay", description: "Pays", needsApproval: true, run: () => (localStorage.paid = Number(localStorage.paid ?? 0) + 1) },
];`;
const REPLIES = [
  { calls: [call("pay")] },
  { text: "Half way", hold: never() },
  { text: "**Paid**: $\\bar{x}$\n\n```js\nlet a = 1;\n```" },
];

/** Approves a call, reloads in the middle of the reply, and gives what the page has at the end. */
export async function converseWithElement(page, onEnd) {
  const model = await strictServer((_, turn) => REPLIES[turn]);
  const body = `${SCRIPT}${tag(`floating suggestions='["go"]'`)}<script type="module" src="/own.js"></script>`;
  const site = await hostSite({ "/": html(body), "/own.js": OWN }, model);
  onEnd(() => Promise.all([site.close(), model.close()]));
  const find = (selector, click) =>
    until(() =>
      page.evaluate(
        (selector, click) => {
          const found = document.querySelector("tab-agent").shadowRoot?.querySelector(selector);
          if (click) found?.click();
          return found && { text: found.textContent, width: found.getBoundingClientRect().width };
        },
        selector,
        click,
      ),
    );

  await page.goto(site.url);
  for (const part of ["[part=launcher]", "[part=suggestion]", "[part=approval] .ta-primary"]) await find(part, true);
  await find(".ta-prose p", false);
  await page.reload();
  for (const drawn of ["math", "[class^=ta-token]", "[aria-label=Regenerate]"]) await find(drawn, false);
  return {
    bold: (await find(".ta-prose strong", false)).text,
    panelWidth: (await find("[part=panel]", false)).width,
    paid: await page.evaluate(() => localStorage.paid),
  };
}
