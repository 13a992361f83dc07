import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Duties } from "@/lib/features/leavers/duties";
import { fold } from "@/lib/features/views/refs";
import { Names } from "../policy/names";
import { Callout } from "../ui/callout";

export type DutyKind = keyof Duties;

const MAX_NAMED = 5;

/** Each kind of duty that there is, as a count and the first few names. */
export function dutyLines({
  roles,
  reviews,
  reports,
}: Duties): { kind: DutyKind; title: string; names: ReactNode }[] {
  const items = reviews.reduce((sum, review) => sum + review.items, 0);
  const lines = [
    roles.length > 0 && {
      kind: "roles" as const,
      title: `Ownership of ${plural(roles.length, "role")}`,
      names: <Names of={fold(roles, MAX_NAMED)} />,
    },
    items > 0 && {
      kind: "reviews" as const,
      title: plural(items, "open review item"),
      names: [...new Set(reviews.map(({ reviewName }) => reviewName))].join(", "),
    },
    reports.total > 0 && {
      kind: "reports" as const,
      title: plural(reports.total, "direct report"),
      names: <Names of={reports} />,
    },
  ];
  return lines.filter((line) => line !== false);
}

/** What a leaving leaves to nobody. It shows nothing if there is nothing. */
export function DutiesLeft({
  duties,
  children,
}: {
  duties: Duties;
  children?: ReactNode;
}): ReactNode {
  const lines = dutyLines(duties);
  if (lines.length === 0) return null;
  return (
    <Callout tone="warn" title="Nobody has taken these over">
      <ul className="space-y-1">
        {lines.map(({ kind, title, names }) => (
          <li key={kind}>
            {title}: {names}
          </li>
        ))}
      </ul>
      {children}
    </Callout>
  );
}
