import clsx from "clsx";
import type { ReactNode } from "react";
import type { Meaning } from "@/lib/formats/tables/headers";
import { plural } from "@/lib/plural";
import type { TableView } from "@/lib/views/import";
import { Badge } from "../ui/badge";
import { Card } from "../ui/card";

const MEANINGS: Record<Meaning, string> = {
  user: "User",
  role: "Role",
  senior: "Senior role",
  junior: "Junior role",
  transaction: "Transaction",
  object: "Object",
  action: "Action",
  ticks: "A role, with ticks",
  displayName: "Full name",
  email: "Email",
  enabled: "User is enabled",
  disabled: "User is disabled",
  from: "From",
  until: "Until",
  except: "Excepted transactions",
  description: "Description",
  rule: "Rule",
  kind: "Kind of rule",
  members: "Members of the rule",
  atMost: "At most",
  mode: "Enforce or monitor",
  ignore: "Ignore it",
};

/** A matrix may have thousands of roles, and their columns need no second look. */
const MOST_TICKED = 12;

interface ColumnsProps {
  readonly table: TableView;
  readonly isBusy: boolean;
  readonly onChoose: (header: string, meaning: Meaning) => void;
}

export function TableColumns({ table: { file, holds, columns }, isBusy, onChoose }: ColumnsProps): ReactNode {
  const folded = new Set(columns.filter(({ meaning }) => meaning === "ticks").slice(MOST_TICKED));
  const shown = columns.filter((column) => !folded.has(column) && (column.isNamed || column.samples.length > 0));
  const unknown = shown.filter(({ meaning }) => !meaning).length;
  return (
    <Card
      title={file}
      actions={
        holds ? (
          <Badge tone={unknown > 0 ? "warn" : "good"}>
            Holds {holds}
            {unknown > 0 && `; ${plural(unknown, "column")} not recognised`}
          </Badge>
        ) : (
          <Badge tone="warn">Say what its columns mean</Badge>
        )
      }
    >
      <fieldset disabled={isBusy} className="grid min-w-0 gap-4 p-4 sm:grid-cols-2 xl:grid-cols-3">
        {shown.map(({ header, meaning, samples }, i) => (
          <div key={i} className="min-w-0 space-y-1">
            <p className="truncate font-medium">{header}</p>
            <select
              aria-label={`Meaning of ${header}`}
              className={clsx("control px-2", !meaning && "border-warn text-warn")}
              value={meaning ?? ""}
              onChange={({ target }) => onChoose(header, target.value as Meaning)}
            >
              <option value="" disabled>
                Not recognised
              </option>
              {Object.entries(MEANINGS).map(([value, label]) => (
                <option key={value} value={value}>
                  {label}
                </option>
              ))}
            </select>
            <p className="truncate text-xs text-soft">{samples.join(", ") || "Empty"}</p>
          </div>
        ))}
        {folded.size > 0 && (
          <p className="self-center text-soft">… and {folded.size.toLocaleString("en")} more with ticks</p>
        )}
      </fieldset>
    </Card>
  );
}
