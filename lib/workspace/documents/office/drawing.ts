// Pictures, charts, diagrams and equations, which all three programs store in the same way.
import { type Link, linkFrom } from "./parts.js";
import { oneLine } from "./table.js";
import { all, attribute, child, type Element, plainText, readXml, setting } from "./xml.js";
import type { Zip } from "./zip.js";

export function pictureNote(properties: Element | undefined): string {
  const description = properties?.attributes.descr || properties?.attributes.title;
  return description ? `[Image, not shown: ${oneLine(description)}]` : "[Image, not shown]";
}

/** The chart or diagram that `frame` holds, if it holds one. */
export function graphicNote(frame: Element, zip: Zip, links: readonly Link[]): string | undefined {
  const chart = linkFrom(all(frame, "chart")[0], links)?.target;
  if (chart) return zip.sizeOf(chart) ? chartNote(readXml(zip, chart)) : "[Chart, not shown]";
  const id = attribute(all(frame, "relIds")[0], "dm");
  const diagram = links.find((link) => link.id === id)?.target;
  if (!diagram || !zip.sizeOf(diagram)) return undefined;
  return `[Diagram: ${all(readXml(zip, diagram), "p").map(plainText).filter(Boolean).join("; ")}]`;
}

function chartNote(chart: Element): string {
  const points = (data: Element | undefined): Map<string | undefined, string> =>
    new Map(all(data, "pt").map((point) => [point.attributes.idx, child(point, "v")?.text ?? ""]));
  const series = all(chart, "ser").map((each) => {
    const labels = points(child(each, "cat") ?? child(each, "xVal"));
    const values = [...points(child(each, "val") ?? child(each, "yVal"))];
    const pairs = values.map(([index, value]) => (labels.has(index) ? `${labels.get(index)} = ${value}` : value));
    return `${all(child(each, "tx"), "v")[0]?.text ?? "Series"}: ${pairs.join(", ")}`;
  });
  return `[Chart: ${[plainText(child(chart, "chart", "title")), ...series].filter(Boolean).join("; ") || "not shown"}]`;
}

/** On one line, as in `(a+b)/(2)` or `x^(2)`. */
export function equation(element: Element | undefined): string {
  if (!element) return "";
  const part = (name: string): string => equation(child(element, name));
  const parts = (): string[] => element.children.filter(({ name }) => name === "e" || name === "mr").map(equation);
  const sign = (name: string, usual: string): string => setting(element, `${element.name}Pr`, name) ?? usual;
  const inner = (): string => element.children.map(equation).join("");
  const marked = (mark: string): string => inner().replace(/^.+$/s, (text) => `${mark}(${text})`);
  switch (element.name) {
    case "t":
      return element.text;
    case "f":
      // Without its bar it is no division, but a binomial coefficient or a stack of conditions.
      return `(${part("num")})${sign("type", "bar") === "noBar" ? " atop " : "/"}(${part("den")})`;
    case "sup":
      return marked("^");
    case "sub":
    case "lim":
      return marked("_");
    case "rad":
      return part("deg") ? `(${part("e")})^(1/${part("deg")})` : `√(${part("e")})`;
    case "d":
      return sign("begChr", "(") + parts().join(sign("sepChr", "|")) + sign("endChr", ")");
    case "nary":
      return `${sign("chr", "∫")}${part("sub")}${part("sup")} ${part("e")}`;
    case "acc":
      return part("e").replace(/^.{2,}$/su, "($&)") + sign("chr", "\u0302");
    case "bar":
      return marked("bar");
    case "fName":
      return `${inner()} `;
    case "mr":
      return parts().join(", ");
    case "m":
    case "eqArr":
      return parts().join("; ") || inner();
    default:
      return inner();
  }
}
