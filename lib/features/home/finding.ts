import { plural } from "@/lib/base/plural";

/** Something that needs the reader's attention, and the page on which to deal with it. */
export interface Finding {
  readonly weight: "urgent" | "yours" | "warning" | "tidy";
  readonly title: string;
  readonly detail: string;
  readonly href: string;
}

const ORDER: readonly Finding["weight"][] = ["urgent", "yours", "warning", "tidy"];

/** A finding about this many things, or none. `title` has the singular and the plural. */
export function finding(
  count: number,
  weight: Finding["weight"],
  title: [string, string],
  detail: string,
  href: string,
): Finding[] {
  return count > 0 ? [{ weight, title: plural(count, ...title), detail, href }] : [];
}

export function mostPressingFirst(findings: readonly Finding[]): Finding[] {
  return findings.toSorted((a, b) => ORDER.indexOf(a.weight) - ORDER.indexOf(b.weight));
}
