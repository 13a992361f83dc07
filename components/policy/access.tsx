import type { ReactNode } from "react";
import type { GrantPath } from "@/lib/engine/decisions/explain";
import type { Access, Id } from "@/lib/engine/model/types";
import { accessInWords } from "@/lib/engine/model/words";
import type { AccessView } from "@/lib/features/policy/users";
import type { Truncated } from "@/lib/features/views/refs";
import { Badge } from "../ui/badge";
import type { Column } from "../ui/table";
import { Time } from "../ui/time";
import { Name } from "./name";
import { AtUnit, Chain, Names } from "./names";

export function Bindings({ access }: { access: Access }): ReactNode {
  if (access.length === 0) return <span className="text-soft">Binds nothing</span>;
  return (
    <ul className="space-y-0.5">
      {access.map(({ object, modes }) => (
        <li key={object}>
          {object} <span className="text-xs text-soft">{modes.join(", ")}</span>
        </li>
      ))}
    </ul>
  );
}

export function Narrowing({
  access,
  onlyOwn,
}: {
  access: Access | null;
  onlyOwn: string | null;
}): ReactNode {
  return (
    <>
      {access && <Badge tone="accent">Only {accessInWords(access)}</Badge>}
      {onlyOwn !== null && <Badge tone="accent">Own records, by {onlyOwn}</Badge>}
    </>
  );
}

/** Text and badges on one line, wrapping if they must. */
export function Line({ children }: { children: ReactNode }): ReactNode {
  return <span className="flex flex-wrap items-center gap-x-2 gap-y-1 *:min-w-0">{children}</span>;
}

interface FoldedLinesProps<Item> {
  readonly of: Truncated<Item>;
  /** In the plural. */
  readonly what: string;
  readonly line: (item: Item) => ReactNode;
}

/** A line for each of the first items, and the rest behind "and 5 more ways". */
export function FoldedLines<Item>({ of, what, line }: FoldedLinesProps<Item>): ReactNode {
  const { items, rest = [], total } = of;
  const lines = (some: readonly Item[]): ReactNode =>
    some.map((item, i) => <Line key={i}>{line(item)}</Line>);
  const unlisted = total - items.length - rest.length;
  return (
    <>
      {lines(items)}
      {total > items.length && (
        <details className="space-y-1 text-soft">
          <summary className="py-1 text-xs">
            and {total - items.length} more {what}
          </summary>
          {lines(rest)}
          {unlisted > 0 && <p className="text-xs">and {unlisted} that are not listed</p>}
        </details>
      )}
    </>
  );
}

/** `saidUnit` is a unit that the row already names. */
export function Paths({ paths, perRecord, saidUnit }: AccessView & { saidUnit?: Id }): ReactNode {
  const line = (path: GrantPath): ReactNode => (
    <>
      <span>
        <Chain of={path.roles} />
        {path.unit?.id !== saidUnit && <AtUnit unit={path.unit} />}
      </span>
      <Narrowing {...path} />
      {path.until !== null && (
        <Badge>
          Until <Time at={path.until} as="end" />
        </Badge>
      )}
      {path.selfGranted && <Badge tone="warn">Self-granted</Badge>}
    </>
  );
  return (
    <div className="space-y-1 text-soft">
      <FoldedLines of={paths} what="ways" line={line} />
      {perRecord.length > 0 && (
        <p className="text-xs">
          Checked on each record by <Names of={perRecord} />
        </p>
      )}
    </div>
  );
}

export const HOW_COLUMN: Column<AccessView> = { header: "How", cell: (row) => <Paths {...row} /> };

export const ACCESS_COLUMNS: Column<AccessView>[] = [
  {
    header: "Transaction",
    sort: "name",
    width: "w-2/5",
    cell: ({ transaction }) => <Name of={transaction} strong />,
  },
  HOW_COLUMN,
];
