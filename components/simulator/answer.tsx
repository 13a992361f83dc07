import clsx from "clsx";
import {
  ArrowLeftRight,
  CircleCheck,
  CircleDashed,
  CircleX,
  IdCard,
  MoveDown,
  User,
} from "lucide-react";
import type { LucideIcon } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { mayBeHeldAtUnit } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import type { Answer } from "@/lib/features/authoring/simulation";
import { useHasUnits } from "../context/viewer";
import { Line, Narrowing } from "../policy/access";
import { Name } from "../policy/name";
import { AtUnit, Names } from "../policy/names";
import { Badge } from "../ui/badge";
import { Card } from "../ui/card";
import { Table } from "../ui/table";
import { Time } from "../ui/time";

const STATES = {
  passed: [CircleCheck, "text-good"],
  failed: [CircleX, "text-bad"],
  "not reached": [CircleDashed, "text-soft"],
} as const;

function Checks({ checks }: Pick<Answer, "checks">): ReactNode {
  return (
    <ol aria-label="The rules" className="space-y-3 p-4">
      {checks.map(({ name, asks, state, reason }) => {
        const [Icon, tone] = STATES[state];
        return (
          <li key={name} className="flex gap-2.5">
            <Icon className={clsx("mt-0.5", tone)} />
            <div className="min-w-0">
              <p>
                <span className="font-medium">{name}</span>{" "}
                <span className={clsx("ml-1 text-xs", tone)}>{state}</span>
              </p>
              <p className={clsx("text-xs", reason ? "text-bad" : "text-soft")}>{reason ?? asks}</p>
            </div>
          </li>
        );
      })}
    </ol>
  );
}

function GrantingPath({
  user,
  path,
  activeRole,
  transaction,
}: NonNullable<Answer["granted"]>): ReactNode {
  const stop = (Icon: LucideIcon, ref: Ref, link?: ReactNode, notes?: ReactNode): ReactNode => (
    <li key={ref.id}>
      {link && (
        <p className="flex items-center gap-2.5 py-1 pl-3 text-xs text-soft">
          <MoveDown className="text-accent" /> {link}
        </p>
      )}
      <div
        className={clsx(
          "rounded-lg border px-3 py-1.5",
          ref.id === activeRole ? "border-accent bg-accent-wash" : "border-edge",
        )}
      >
        <Line>
          <Icon className="text-soft" />
          <Name of={ref} strong />
          {ref.id === activeRole && <span className="text-xs text-accent">active</span>}
          {notes}
        </Line>
      </div>
    </li>
  );
  const assigned = (
    <>
      is assigned
      {path.until !== null && (
        <>
          , until <Time at={path.until} as="end" />,
        </>
      )}{" "}
      to
    </>
  );
  return (
    <ol aria-label="Granting path" className="max-h-[32rem] overflow-y-auto p-4">
      {stop(User, user, undefined, path.selfGranted && <Badge tone="warn">Self-granted</Badge>)}
      {path.roles.map((role, i) =>
        i === 0
          ? stop(IdCard, role, assigned, <AtUnit unit={path.unit} />)
          : stop(IdCard, role, "which inherits"),
      )}
      {stop(ArrowLeftRight, transaction, "which is allocated", <Narrowing {...path} />)}
    </ol>
  );
}

function WouldGrant({
  items,
  total,
  unit,
}: NonNullable<Answer["wouldGrant"]> & Pick<Answer, "unit">): ReactNode {
  const hasUnits = useHasUnits();
  const whereOf = ({ name }: Ref): string =>
    !hasUnits ? "" : unit && mayBeHeldAtUnit(name) ? ` at ${unit.name}` : " everywhere";
  const hint =
    total === 0
      ? "No role holds this."
      : `Least extra access first${total > items.length ? `: ${items.length} of ${total.toLocaleString("en")}` : ""}.`;
  return (
    <Card title="Roles that would grant it" hint={hint}>
      {total > 0 && (
        <Table
          rows={items}
          keyOf={({ role }) => role.id}
          columns={[
            { header: "Role", width: "w-[30%]", cell: ({ role }) => <Name of={role} strong /> },
            {
              header: "Also gives",
              width: "w-1/4",
              cell: ({ extra }) => (
                <span className="text-soft">
                  {extra === 0 ? "Nothing new" : plural(extra, "more transaction")}
                </span>
              ),
            },
            {
              header: "Verdict",
              cell: ({ role, isAuthorized, forbiddenBy, stillDenied }) => {
                if (forbiddenBy.length > 0) {
                  return (
                    <span className="text-bad">
                      Forbidden by <Names of={forbiddenBy} />
                    </span>
                  );
                }
                if (stillDenied)
                  return <span className="text-warn">Still denied. {stillDenied}</span>;
                return (
                  <span className="text-good">
                    {isAuthorized
                      ? "They need only activate it"
                      : `Could be assigned${whereOf(role)}`}
                  </span>
                );
              },
            },
          ]}
        />
      )}
    </Card>
  );
}

export function AnswerView({ answer }: { answer: Answer }): ReactNode {
  const { granted, checks, unit, allowedAt, monitored, wouldGrant } = answer;
  const Icon = granted ? CircleCheck : CircleX;
  return (
    <>
      <Card>
        <div
          role="status"
          className={clsx(
            "rounded-t-xl px-4 py-3.5",
            granted ? "bg-good-wash text-good" : "bg-bad-wash text-bad",
          )}
        >
          <p className="flex items-center gap-2 text-lg font-semibold">
            <Icon className="size-5!" /> {granted ? "Allowed" : "Denied"}
          </p>
          {allowedAt && (
            <p className="text-ink">
              It would be allowed only at <Names of={allowedAt} />, or below.
            </p>
          )}
          {monitored.length > 0 && (
            <p className="text-ink">
              It breaks <Names of={monitored} />, which is only monitored.
            </p>
          )}
        </div>
        <div className={clsx("grid", granted && "max-xl:divide-y xl:grid-cols-2 xl:divide-x")}>
          <Checks checks={checks} />
          {granted && <GrantingPath {...granted} />}
        </div>
      </Card>
      {wouldGrant && <WouldGrant {...wouldGrant} unit={unit} />}
    </>
  );
}
