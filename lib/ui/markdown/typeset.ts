// Loaded on first use.
import temml from "temml";

/** A node of the tree that temml builds, which its own types leave out. */
interface MathNode {
  attributes?: Record<string, string>;
  style?: Record<string, string>;
  classes?: string[];
  children?: MathNode[];
  toNode(): Node;
}

const { __renderToMathMLTree: buildTree } = temml as unknown as {
  __renderToMathMLTree(tex: string, options: object): MathNode;
};

const MAX_SOURCE_LENGTH = 10_000;
const MAX_LENGTH_WITH_MACROS = 600;
const HUNDREDS_OF_COLUMNS = /at\*?\}\s*\{\d{3}/;
const MAX_NODES = 20_000;
const MAX_DEPTH = 100;
const LIMITS = { trust: false, throwOnError: true, maxExpand: 500, maxSize: [20, 200] };

/** Gives MathML, or nothing if the TeX is wrong or too large. */
export function typeset(tex: string, isDisplay: boolean): Node | undefined {
  if (tex.length > MAX_SOURCE_LENGTH || !tex.trim() || mayExplode(tex)) return undefined;
  try {
    const tree = buildTree(tex, { ...LIMITS, displayMode: isDisplay, wrap: isDisplay ? "none" : "tex" });
    return adapt(tree, 0) <= MAX_NODES ? tree.toNode() : undefined;
  } catch {
    return undefined;
  }
}

/** `maxExpand` counts expansions and not their size, which a long macro, or one that repeats its argument, makes huge. */
function mayExplode(tex: string): boolean {
  const definesMacros = /\\(?:g?def|\w+command)\b/.test(tex);
  if (definesMacros && (tex.length > MAX_LENGTH_WITH_MACROS || /#(\d)[\s\S]*#\1/.test(tex))) return true;
  return /\\[ex]def/.test(tex) || HUNDREDS_OF_COLUMNS.test(tex);
}

/** Fits a tree to the page, and gives its size. */
function adapt(node: MathNode, depth: number): number {
  if (depth > MAX_DEPTH) return Number.POSITIVE_INFINITY;
  const { attributes } = node;
  if (attributes) {
    // A strict policy refuses the style attribute, but not the style property.
    if (attributes.style) node.style = { cssText: attributes.style, ...node.style };
    for (const name of ["style", "id", "href"]) delete attributes[name];
  }
  node.classes &&= node.classes.filter(Boolean).map((name) => `ta-${name}`);
  return (node.children ?? []).reduce((size, child) => size + adapt(child, depth + 1), 1);
}
