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

/** The second items of the pairs, by their first. */
export function groupedBy<Key, Value>(pairs: Iterable<readonly [Key, Value]>): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>();
  for (const [key, value] of pairs) {
    const known = groups.get(key);
    if (known) known.push(value);
    else groups.set(key, [value]);
  }
  return groups;
}
