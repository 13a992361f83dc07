import type { ReactNode } from "react";

/** "storage.buckets" and ".get". Null for a name that is not a dotted identifier. */
export function splitAtLastDot(name: string): [start: string, last: string] | null {
  const dot = /\s/.test(name) ? -1 : name.lastIndexOf(".");
  return dot > 0 ? [name.slice(0, dot), name.slice(dot)] : null;
}

/**
 * A role's name in two lines at most. Names such as roles/storage.objectAdmin differ at their ends,
 * so the last part gets a line of its own, and the path is only read out.
 */
export function TwoLineName({ name }: { name: string }): ReactNode {
  const [start, last] = splitAtLastDot(name) ?? [];
  if (!start) return name;
  const slash = start.lastIndexOf("/") + 1;
  return (
    <>
      <span className="sr-only">{start.slice(0, slash)}</span>
      <span className="block truncate font-normal">{start.slice(slash)}</span>
      <span className="block truncate">{last}</span>
    </>
  );
}
