import { createAgent } from "tabagent";
import { exportHtml, importSession } from "tabagent/sessions";
import { scripted } from "tabagent/testing";
import { expect, test } from "vitest";
import { RESEARCHED } from "../../e2e/support/sessions/researched.ts";

test("a page shows a provider's tools, sources and images, with their text as text", async () => {
  const html = exportHtml(await importSession(createAgent({ engine: scripted([]) }), RESEARCHED));
  expect(html).toContain("<pre>web_search, by the provider: Lisbon &#60;i&#62;trams");
  expect(html).toContain("<h2>correction</h2>");
  expect(html).toContain("<p>- Take **the tram** uphill\n- Walk down</p>");
  expect(html).toContain('<img alt="A &#34;map&#34;" src="data:image/png');
  expect(html).toContain("<p>Image: https://example.com/map.png</p>");
  expect(html.match(/(?<=<li>).*?(?=<\/li>)/g)).toEqual([
    '<a href="https://example.com/tram?a=1&#38;b=2" rel="noreferrer">Tram &#60;b&#62;28&#60;/b&#62;</a>',
    "A script",
    "guide.pdf",
    expect.stringContaining('<a href="https://example.org/long'),
  ]);
});
