import { type Element, elementsIn, findAll, hasClass, textIn } from "./tree.js";

/** What MathJax 2 and Wikipedia draw beside the source of a formula, which is read in its place. */
const DRAWN_COPY = /(^|\s)(MathJax_Preview|mwe-math-fallback-image-\w+)(\s|$)/;

/** A formula as TeX between dollar signs, "" for a second copy of one, and `undefined` for any other element. */
export function formulaOf(element: Element): string | undefined {
  const { name, attributes } = element;
  if (DRAWN_COPY.test(attributes.class ?? "") || /^MathJax-Element-\d+-Frame$/.test(attributes.id ?? "")) return "";
  if (name === "script") return delimited(textIn(element), /mode=display/.test(attributes.type ?? ""));
  if (isMath(element)) return delimited(sourceOf(element) || toTex(element), attributes.display === "block");
  if (name !== "mjx-container" && !hasClass(element, "katex")) return undefined;

  // Both draw a formula as loose characters, and most often keep its MathML for screen readers.
  const [math] = findAll(element, isMath);
  if (math) return formulaOf(math);
  const tex = findAll(element, (inner) => !!inner.attributes["data-latex"])[0]?.attributes["data-latex"];
  if (tex) return delimited(tex, attributes.display === "true");
  if (attributes["aria-label"]) return `[Formula: ${attributes["aria-label"]}]`;
  // With no elements inside, it is TeX that a script was to draw.
  if (!elementsIn(element).length) return undefined;
  return `[Formula whose layout, such as powers and fractions, could not be read: ${textIn(element).trim() || "…"}]`;
}

const localName = ({ name }: Element): string => name.slice(name.indexOf(":") + 1);
const isMath = (element: Element): boolean => localName(element) === "math";

function delimited(tex: string, isBlock: boolean): string {
  const mark = isBlock ? "$$" : "$";
  return tex.trim() && mark + tex.trim() + mark;
}

/** The author's own TeX. An annotation further down describes only a part. */
function sourceOf(math: Element): string | undefined {
  const [only, ...others] = elementsIn(math);
  const annotations = only && !others.length ? elementsIn(only) : [];
  const tex = annotations.find(({ attributes }) => /tex$/i.test(attributes.encoding ?? ""));
  return tex ? textIn(tex) : math.attributes.alttext;
}

function toTex(element: Element): string {
  const name = localName(element);
  const { attributes, children } = element;
  if (/^(annotation|annotation-xml|mphantom)$/.test(name)) return "";
  if (name === "mspace") return " ";
  if (name === "mtext") return `\\text{${textIn(element)}}`;
  if (name === "mglyph") return attributes.alt ?? "";
  const parts = children.flatMap((child) => (typeof child === "string" ? child.trim() || [] : toTex(child)));
  const [first = "", second = "", third = ""] = parts;
  const base = /^([\p{L}\p{N}.]+|.)$/u.test(first) ? first : `{${first}}`;
  switch (name) {
    case "mfrac":
      return `${/^0[a-z]*$/.test(attributes.linethickness ?? "") ? "\\binom" : "\\frac"}{${first}}{${second}}`;
    case "msup":
      return `${base}^{${second}}`;
    case "msub":
      return `${base}_{${second}}`;
    case "msubsup":
    case "munderover":
      return `${base}_{${second}}^{${third}}`;
    case "mover":
      return `\\overset{${second}}{${first}}`;
    case "munder":
      return `\\underset{${second}}{${first}}`;
    case "msqrt":
      return `\\sqrt{${parts.join("")}}`;
    case "mroot":
      return `\\sqrt[${second}]{${first}}`;
    case "mmultiscripts": {
      const split = elementsIn(element).findIndex((child) => localName(child) === "mprescripts");
      if (split < 0) return base + scripts(parts.slice(1));
      return `{}${scripts(parts.slice(split + 1))}${base}${scripts(parts.slice(1, split))}`;
    }
    case "mfenced":
      return (
        (attributes.open ?? "(") + parts.join((attributes.separators ?? ",").charAt(0)) + (attributes.close ?? ")")
      );
    case "menclose":
      return `\\enclose{${attributes.notation ?? "longdiv"}}{${parts.join("")}}`;
    case "mtable":
      return `\\begin{matrix}${parts.join(" \\\\ ")}\\end{matrix}`;
    case "mtr":
    case "mlabeledtr":
      return parts.join(" & ");
    case "mi":
      return first.length > 1 ? `\\mathrm{${parts.join("")}}` : parts.join("");
    case "apply":
      return `${first}(${parts.slice(1).join(", ")})`;
    case "mo":
      // The invisible operators, but for the comma and the plus, which separate numbers.
      return parts
        .join("")
        .replace(/[\u2061\u2062]/g, " ")
        .replace("\u2063", ",")
        .replace("\u2064", "+")
        .replace(/[{}]/g, "\\$&");
    default:
      // Content MathML names an operator by an empty element, such as `<plus/>`.
      if (!parts.length && !/^(m|none$|semantics$)/.test(name.replace(/^(minus|max|min)$/, "operator"))) return name;
      return parts.reduce((tex, part) => tex + (/^\d/.test(part) && /\d/.test(tex.slice(-1)) ? "\\," : "") + part, "");
  }
}

/** Pairs of a subscript and a superscript, either of which may be empty. */
const scripts = (parts: readonly string[]): string =>
  parts.map((part, index) => part && `${index % 2 ? "^" : "_"}{${part}}`).join("");
