import picomatch from "picomatch";

/** As in `.gitignore`, a glob with no slash before its end matches at any depth. */
export function anchorGlob(glob: string): string {
  const trimmed = glob
    .normalize()
    // No name holds a backslash, and picomatch never returns from a glob that ends in several.
    .replace(/(?:\/|\\{2,})+/g, "/")
    .replace(/\/$/, "");
  return trimmed === "." || trimmed === ""
    ? "**"
    : trimmed.includes("/")
      ? trimmed.replace(/^\.?\//, "")
      : `**/${trimmed}`;
}

/** Matches dot files too. Test it on a path in Unicode form NFC. */
export function globToRegExp(glob: string, flags = ""): RegExp {
  // Parentheses are common in folder names, and picomatch would read them as a group.
  const literal = glob.replace(/(?<![\\!?*+@])\(([^()|]*)\)/g, "\\($1\\)");
  return picomatch.makeRe(literal, { dot: true, windows: false, posix: true, flags: `s${flags}` });
}

/** The folder that holds all that an anchored glob can match. */
export const globBase = (glob: string): string => picomatch.scan(glob, { unescape: true }).base;
