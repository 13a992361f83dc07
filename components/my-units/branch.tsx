import clsx from "clsx";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { UnitBranch, UnitRow } from "@/lib/features/my-units/assignments";
import { Card } from "../ui/card";
import { Link } from "../ui/link";
import { PagerOf } from "../ui/table";

const MAX_INDENT = 6;

function UnitLink({
  unit,
  people,
  depth,
  isOpen,
}: UnitRow & { depth: number; isOpen?: boolean }): ReactNode {
  return (
    <li>
      <Link
        href={`/my-units?unit=${unit.id}`}
        aria-current={isOpen || undefined}
        style={{ paddingLeft: `${0.625 + Math.min(depth, MAX_INDENT) * 0.875}rem` }}
        className={clsx(
          "flex min-h-8 items-center gap-3 rounded-lg py-1 pr-2.5",
          isOpen ? "bg-accent-wash font-medium text-accent" : "hover:bg-wash",
        )}
      >
        <bdi className="min-w-0 flex-1">{unit.name}</bdi>
        <span className={clsx("shrink-0 text-xs tabular-nums", !isOpen && "text-soft")}>
          {plural(people, "person", "people")}
        </span>
      </Link>
    </li>
  );
}

/** The administrator's part of the tree, one level at a time. */
export function Branch({
  branch: { path, subunits },
  hasOtherTops,
}: {
  branch: UnitBranch;
  hasOtherTops: boolean;
}): ReactNode {
  const all = hasOtherTops && path.length > 0 && (
    <Link href="/my-units" className="text-link text-xs">
      Show all
    </Link>
  );
  return (
    <Card title="Units" actions={all}>
      <ul className="space-y-px p-1.5">
        {path.map((row, depth) => (
          <UnitLink key={row.unit.id} {...row} depth={depth} isOpen={depth === path.length - 1} />
        ))}
        {subunits.rows.map((row) => (
          <UnitLink key={row.unit.id} {...row} depth={path.length} />
        ))}
      </ul>
      <PagerOf page={subunits} param="units" />
    </Card>
  );
}
