/** Casbin's role manager follows this many links, and no more. */
const MAX_DEPTH = 10;

/** The roles that a name reaches only through more links than Casbin follows. */
export function outOfReach(name: string, links: ReadonlyMap<string, readonly string[]>): string[] {
  const depths = new Map([[name, 0]]);
  for (const [from, depth] of depths) {
    for (const to of links.get(from) ?? []) if (!depths.has(to)) depths.set(to, depth + 1);
  }
  return [...depths].flatMap(([role, depth]) => (depth > MAX_DEPTH ? role : []));
}
