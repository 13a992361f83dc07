import type { ReactNode } from "react";
import { instantInWords } from "@/lib/engine/effect-words";
import type { RuleMode } from "@/lib/engine/model";
import { isReserved } from "@/lib/engine/names";
import type { Violation } from "@/lib/engine/violations";
import { ChangeForm } from "../forms/change-form";
import { ExceptionForm } from "../forms/exception-form";
import { Badge } from "../ui/badge";
import { DialogButton } from "../ui/dialog";
import type { Column } from "../ui/table";
import { Held } from "./held";
import { Name } from "./name";

export function ModeBadge({ mode }: { mode: RuleMode }): ReactNode {
  return mode === "enforce" ? <Badge tone="good">Enforced</Badge> : <Badge>Monitored</Badge>;
}

function Status({ status, exception, starts }: Violation): ReactNode {
  const until = exception && instantInWords(exception.until);
  return (
    <div className="space-y-1">
      {status === "monitored" && <Badge tone="warn">Monitored</Badge>}
      {status === "excepted" && <Badge tone="accent">Excepted until {until}</Badge>}
      {status === "lapsed" && <Badge tone="bad">Denied since {until}</Badge>}
      {status === "uncovered" && <Badge>Enforced</Badge>}
      {starts !== null && <p className="text-xs text-soft">Starts {instantInWords(starts)}</p>}
      {exception && (
        <details className="text-xs text-soft">
          <summary className="py-1">Granted by {exception.grantor}</summary>
          <p className="whitespace-pre-line">Reason: {exception.reason}</p>
          <p className="mt-1 whitespace-pre-line">Control: {exception.control}</p>
        </details>
      )}
    </div>
  );
}

function Actions({ user, rule, status, exception }: Violation): ReactNode {
  if (isReserved(rule.name)) return null;
  const names = { user: user.name, rule: rule.name };
  return (
    <span className="inline-flex gap-1.5">
      <DialogButton
        size="small"
        brief={exception ? "Renew" : "Grant an exception"}
        label={`${exception ? "Renew the" : "Grant an"} exception for ${user.name}`}
        description={`It lets them break "${rule.name}" until a date. Under an enforced rule, all of the rule's members are then denied to them.`}
      >
        <ExceptionForm {...names} exception={exception} />
      </DialogButton>
      {exception && (
        <DialogButton
          size="small"
          brief="End"
          label={`End the exception for ${user.name}`}
          description={
            status === "lapsed"
              ? "Under a static rule it goes only when the conflict does: remove one of their roles."
              : undefined
          }
        >
          <ChangeForm
            changes={[{ op: "endException", ...names }]}
            submit="End exception"
            done="Exception ended"
            isDestructive
          />
        </DialogButton>
      )}
    </span>
  );
}

export const violationKey = ({ user, rule }: Violation): string => `${user.id} ${rule.id}`;

/** `omit` names the column that the page is already about. */
export function violationColumns(mayEdit: boolean, omit?: "user" | "rule"): (Column<Violation> | false)[] {
  return [
    omit !== "user" && {
      header: "User",
      width: omit ? "w-1/5" : "w-1/6",
      cell: ({ user }) => <Name of={user} strong />,
    },
    omit !== "rule" && {
      header: "Rule",
      width: "w-1/5",
      cell: ({ rule }) => <Name of={rule} strong={omit === "user"} />,
    },
    { header: "Holds", cell: (violation) => <Held violation={violation} /> },
    { header: "Status", width: "w-52", cell: (violation) => <Status {...violation} /> },
    mayEdit && { header: "Actions", kind: "actions", width: "w-40", cell: (violation) => <Actions {...violation} /> },
  ];
}
