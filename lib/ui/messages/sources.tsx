import type { ReactNode } from "react";
import type { AssistantMessage, Citation } from "../../core/values/message.js";
import { webAddress } from "../controls/picture.js";
import { useSurroundings } from "../surroundings.js";

interface Source {
  readonly label: string;
  readonly link?: URL;
  readonly quotes: Set<string>;
}

/** An imported chat may hold anything in a citation. */
const asText = (value: unknown): string => (typeof value === "string" ? value : "");

/** Each source once, in the order of its first citation. */
function sourcesOf({ content }: Pick<AssistantMessage, "content">): Source[] {
  const sources = new Map<string, Source>();
  for (const citation of content.flatMap((part) => (part.type === "text" && part.citations) || [])) {
    const fields: Citation = Object(citation);
    const [url, title, quote] = [asText(fields.url), asText(fields.title), asText(fields.quote)];
    const key = url || title || quote;
    if (!key) continue;
    const source = sources.get(key) ?? { label: title || key, link: webAddress(url), quotes: new Set() };
    if (quote) source.quotes.add(quote);
    sources.set(key, source);
  }
  return [...sources.values()];
}

export function Sources({ content }: Pick<AssistantMessage, "content">): ReactNode {
  const { labels } = useSurroundings();
  const sources = sourcesOf({ content });
  if (!sources.length) return null;
  return (
    <div part="sources">
      <span className="ta-caption">{labels.sources}</span>
      <ol className="ta-sources" aria-label={labels.sources}>
        {sources.map(({ label, link, quotes }, index) => (
          <li key={index} title={[...quotes].join("\n\n") || undefined}>
            {link ? (
              <>
                <a href={link.href} target="_blank" rel="noopener noreferrer">
                  {label}
                </a>
                {/* A title can claim to be any site. */}
                {label !== link.href && label !== link.host && ` ${link.host}`}
              </>
            ) : (
              label
            )}
          </li>
        ))}
      </ol>
    </div>
  );
}
