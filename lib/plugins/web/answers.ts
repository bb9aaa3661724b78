import { isObject } from "../../core/values/json.js";

type Fields = Record<string, unknown>;

export const textOf = (value: unknown): string => (typeof value === "string" ? value : "");
export const objectOf = (value: unknown): Fields => (isObject(value) ? value : {});
export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);
export const objectsOf = (value: unknown): Fields[] => listOf(value).filter(isObject);

/** Fields that say how to draw an answer, and nothing about its subject. */
const PRESENTATION = /^(engines?|template|parsed_url|img_src|image|thumbnail|type|subtype|entity|symbol)$/;
const MAX_PER_SECTION = 3;
const BRAVE_SECTIONS = { news: "News", videos: "Video", discussions: "Discussion", locations: "Place" };

/** What SearXNG gives beside its list of results. */
export function searxngNotes(body: Fields): string[] {
  return [
    // An answer is a string, `{ answer }`, or data of a kind such as translations or weather.
    ...listOf(body.answers).map((answer) => {
      const { answer: text, url, ...data } = isObject(answer) ? answer : { answer, url: "" };
      return note("Answer", [text ?? data, url]);
    }),
    ...objectsOf(body.infoboxes).map(({ infobox, content, attributes, urls, id }) =>
      note("Infobox", [
        infobox,
        content,
        ...objectsOf(attributes).map(({ label, value }) => pair([label, value])),
        ...(objectsOf(urls).length ? objectsOf(urls).map(({ title, url }) => pair([title, url])) : [id]),
      ]),
    ),
    note("Did you mean", listOf(body.corrections)),
    note("Related searches", listOf(body.suggestions)),
  ].filter(Boolean);
}

/** What Brave gives beside its web results. The text is HTML. */
export function braveNotes(body: Fields): string[] {
  const resultsOf = (section: string): Fields[] => objectsOf(objectOf(body[section]).results);
  return [
    note("Searched instead for", [objectOf(body.query).altered]),
    ...resultsOf("infobox").map(({ title, description, long_desc, attributes, data, location, url }) =>
      note("Infobox", [title, description, long_desc, ...listOf(attributes).map(pair), data, location, url]),
    ),
    ...resultsOf("faq").map(({ question, answer, url }) => note("Answer", [question, answer, url])),
    ...Object.entries(BRAVE_SECTIONS).flatMap(([section, kind]) => {
      const results = resultsOf(section);
      const notes = results
        .slice(0, MAX_PER_SECTION)
        .map(({ title, age, description, data, postal_address, url }) =>
          note(kind, [title, age, description, data, objectOf(postal_address).displayAddress, url]),
        );
      return results.length > notes.length
        ? [...notes, `[${results.length - notes.length} more under ${section}]`]
        : notes;
    }),
  ].filter(Boolean);
}

const pair = (parts: unknown): string => listOf(parts).map(inWords).filter(Boolean).join(": ");

function note(kind: string, parts: readonly unknown[]): string {
  const text = parts.map(inWords).filter(Boolean).join(" | ");
  return text && `${kind}: ${text}`;
}

function inWords(value: unknown): string {
  if (Array.isArray(value)) return value.map(inWords).filter(Boolean).join("; ");
  if (!isObject(value)) return `${value ?? ""}`;
  return Object.entries(value)
    .flatMap(([name, inner]) => {
      const text = PRESENTATION.test(name) ? "" : inWords(inner);
      return text ? `${name}: ${text}` : [];
    })
    .join(", ");
}
