import type { Session } from "../core/session.js";
import { isObject } from "../core/values/json.js";
import type { Message } from "../core/values/message.js";

const STYLE = `
:root { color-scheme: light dark; font: 16px/1.55 system-ui, sans-serif }
body { max-width: 46rem; margin: 2rem auto; padding: 0 1rem }
article { margin: 1rem 0; padding: .75rem 1rem; border: 1px solid #8884; border-radius: .6rem }
article.user { background: #8881 }
h2 { margin: 0; font-size: .8rem; opacity: .7 }
p, pre { margin: .4rem 0; white-space: pre-wrap; overflow-wrap: anywhere }
pre, ol { font-size: .85rem }
li { overflow-wrap: anywhere }
img { max-width: 100% }`;

/** A page of the visible history that runs no script and loads nothing. All text in it stays text. */
export function exportHtml({ info, messages }: Pick<Session, "info" | "messages">): string {
  const title = asText(info.title || "Untitled");
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<title>${title}</title>
<style>${STYLE}</style>
<h1>${title}</h1>
${messages.map(article).join("\n")}
</html>
`;
}

function article(message: Message): string {
  const isResult = message.role === "tool";
  const isCorrection = message.role === "user" && message.source === "correction";
  const heading = isResult
    ? `${message.name} · ${message.error ?? "result"}`
    : isCorrection
      ? "correction"
      : message.role;
  const parts = message.content.map((part, index, all) => {
    switch (part.type) {
      case "tool_call":
        return `<pre>${asText(`${part.name}(${JSON.stringify(part.input, null, 2)})`)}</pre>`;
      case "thinking":
        return part.text && `<details><summary>Thinking</summary><p>${asText(part.text)}</p></details>`;
      case "provider_tool":
        return `<pre>${asText(`${part.name}, by the provider${part.text && `: ${part.text}`}`)}</pre>`;
      case "image": {
        const alt = ("text" in part && typeof part.text === "string" && part.text) || "Image";
        // A remote image would tell its server who opened the page.
        return part.source.startsWith("data:image/")
          ? `<img alt="${asText(alt)}" src="${asText(part.source)}">`
          : `<p>Image: ${asText(part.source)}</p>`;
      }
      default: {
        if (isResult) return `<pre>${asText(part.text)}</pre>`;
        // Providers split a reply's text where its sources change.
        const joins = (at: number): boolean => message.role === "assistant" && all[at]?.type === "text";
        return `${joins(index - 1) ? "" : "<p>"}${asText(part.text)}${joins(index + 1) ? "" : "</p>"}`;
      }
    }
  });
  return `<article class="${asText(message.role)}"><h2>${asText(heading)}</h2>${parts.join("")}${sources(message)}</article>`;
}

/** Each source once. An imported session may hold anything in a citation. */
function sources({ content }: Message): string {
  const items = new Map<string, string>();
  for (const citation of content.flatMap((part): unknown => (part.type === "text" && part.citations) || [])) {
    if (!isObject(citation)) continue;
    const [url = "", title, quote] = [citation.url, citation.title, citation.quote].map((field) =>
      typeof field === "string" ? asText(field) : "",
    );
    const key = url || title || quote;
    if (!key || items.has(key)) continue;
    const label = title || key;
    items.set(key, /^https?:\/\//i.test(url) ? `<a href="${url}" rel="noreferrer">${label}</a>` : label);
  }
  return items.size ? `<ol aria-label="Sources"><li>${[...items.values()].join("</li><li>")}</li></ol>` : "";
}

function asText(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
