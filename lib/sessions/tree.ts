import type { SessionInfo } from "../core/log/entry.js";

export interface SessionNode {
  readonly info: SessionInfo;
  readonly children: readonly SessionNode[];
}

/** Puts each fork under its parent, keeping the order given. A fork whose parent is gone becomes a root. */
export function sessionTree(sessions: readonly SessionInfo[]): SessionNode[] {
  const nodes = new Map(sessions.map((info) => [info.id, { info, children: [] as SessionNode[] }]));
  const roots: SessionNode[] = [];
  for (const node of nodes.values()) {
    const parent = node.info.parent && nodes.get(node.info.parent.id);
    // A parent made after its fork is another session that took the id, and following it could lead in a circle.
    const isAncestor = parent && parent !== node && parent.info.createdAt <= node.info.createdAt;
    (isAncestor ? parent.children : roots).push(node);
  }
  return roots;
}

/** One line a session, with branches drawn as `tree` draws them. */
export function renderTree(roots: readonly SessionNode[]): string {
  const lines: string[] = [];
  const draw = ({ info, children }: SessionNode, branch: string, indent: string): void => {
    const title = info.title.replace(/[\s\p{Cc}]+/gu, " ") || "Untitled";
    lines.push(`${branch}${title} (${info.id.slice(0, 8)})${info.bookmarked ? " ★" : ""}`);
    for (const child of children) {
      const isLast = child === children.at(-1);
      draw(child, indent + (isLast ? "└─ " : "├─ "), indent + (isLast ? "   " : "│  "));
    }
  };
  for (const root of roots) draw(root, "", "");
  return lines.join("\n");
}
