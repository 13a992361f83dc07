import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import { isStatic } from "@/lib/engine/model/types";
import type { RuleMode, Violation } from "@/lib/engine/model/types";
import { ResolveForm } from "../forms/resolve-form";
import { HeldMembers } from "../policy/held-members";
import { Name } from "../policy/name";
import { Badge } from "../ui/badge";
import { DialogButton } from "../ui/dialog";
import type { Column } from "../ui/table";
import { Time } from "../ui/time";

export function ModeBadge({ mode }: { mode: RuleMode }): ReactNode {
  return mode === "enforce" ? <Badge tone="good">Enforced</Badge> : <Badge>Monitored</Badge>;
}

function Status({ kind, status, exception, grantorName, starts }: Violation): ReactNode {
  const until = exception && <Time at={exception.until} as="end" />;
  return (
    <div className="space-y-1">
      {status === "monitored" && <Badge tone="warn">Monitored</Badge>}
      {status === "excepted" && <Badge tone="accent">Excepted until {until}</Badge>}
      {status === "lapsed" && <Badge tone="bad">Denied since {until}</Badge>}
      {status === "uncovered" && (
        <Badge tone={isStatic(kind) ? "bad" : "neutral"}>
          {isStatic(kind) ? "Blocks the change" : "Checked at each use"}
        </Badge>
      )}
      {starts !== null && (
        <p className="text-xs text-soft">
          Starts <Time at={starts} />
        </p>
      )}
      {exception && (
        <details className="text-xs text-soft">
          <summary className="py-1">
            Granted by {nameInWords({ name: exception.grantor, displayName: grantorName })}
          </summary>
          <p className="whitespace-pre-line">Reason: {exception.reason}</p>
          <p className="mt-1 whitespace-pre-line">Control: {exception.control}</p>
        </details>
      )}
    </div>
  );
}

function Resolve({ violation }: { violation: Violation }): ReactNode {
  const { user, rule } = violation;
  if (isReserved(rule.name)) return null;
  return (
    <DialogButton
      size="small"
      brief="Resolve"
      label={`Resolve ${rule.name} for ${nameInWords(user)}`}
    >
      <ResolveForm violation={violation} />
    </DialogButton>
  );
}

export const violationKey = ({ user, rule }: Violation): string => `${user.id} ${rule.id}`;

/** `omit` names the column that the page is already about. `sorts` is for `pageOfConflicts`. */
export function violationColumns(
  mayEdit: boolean,
  omit?: "user" | "rule",
  sorts = false,
): (Column<Violation> | false)[] {
  const sort = (by: string): string | undefined => (sorts ? by : undefined);
  return [
    omit !== "user" && {
      header: "User",
      sort: sort("user"),
      width: omit ? "w-1/5" : "w-1/6",
      cell: ({ user }) => <Name of={user} strong />,
    },
    omit !== "rule" && {
      header: "Rule",
      sort: sort("rule"),
      width: "w-1/5",
      cell: ({ rule }) => <Name of={rule} strong={omit === "user"} />,
    },
    { header: "Holds", cell: (violation) => <HeldMembers violation={violation} /> },
    {
      header: "Status",
      sort: sort("status"),
      width: omit ? "w-52 xl:w-64" : "w-52",
      cell: (violation) => <Status {...violation} />,
    },
    mayEdit && {
      header: "Actions",
      kind: "actions",
      width: "w-28",
      cell: (violation) => <Resolve violation={violation} />,
    },
  ];
}
