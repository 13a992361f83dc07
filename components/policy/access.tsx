import type { ReactNode } from "react";
import type { Access, Id } from "@/lib/engine/model/types";
import { accessInWords } from "@/lib/engine/model/words";
import type { AccessView } from "@/lib/features/policy/users";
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

/** `saidUnit` is a unit that the row already names. */
export function Paths({ paths, perRecord, saidUnit }: AccessView & { saidUnit?: Id }): ReactNode {
  return (
    <div className="space-y-1 text-soft">
      {paths.items.map((path, i) => (
        <Line key={i}>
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
        </Line>
      ))}
      {paths.total > paths.items.length && (
        <p className="text-xs">and {paths.total - paths.items.length} more ways</p>
      )}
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
