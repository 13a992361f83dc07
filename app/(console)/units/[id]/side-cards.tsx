import { Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { AssignForm } from "@/components/forms/assignment-forms";
import { namesOf } from "@/components/forms/assignment-names";
import { ChangeForm } from "@/components/forms/change-form";
import { Name } from "@/components/policy/name";
import { AtUnit, NameList } from "@/components/policy/names";
import { Badge } from "@/components/ui/badge";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { PagerOf } from "@/components/ui/table";
import { NewUnitForm } from "@/components/units/unit-forms";
import { plural } from "@/lib/base/plural";
import type { Ref } from "@/lib/engine/model/types";
import type { UnitLinks } from "@/lib/features/policy/units";
import type { AssignmentView } from "@/lib/features/policy/users";

interface CardProps {
  readonly unit: Ref;
  readonly links: UnitLinks;
  readonly mayEdit: boolean;
}

const LINE = "flex min-h-8 items-center gap-2 pr-3 pl-4";

export function SubunitsCard({ unit, links, mayEdit }: CardProps): ReactNode {
  const add = mayEdit && (
    <DialogButton size="icon" look="plain" icon={<Plus />} label={`Add a unit under ${unit.name}`}>
      <NewUnitForm parent={unit.name} />
    </DialogButton>
  );
  return (
    <Card title="Units below" actions={add}>
      <NameList page={links.subunits} param="units" none="None" />
    </Card>
  );
}

function Dismiss({ assignment }: { assignment: AssignmentView }): ReactNode {
  const names = namesOf(assignment);
  return (
    <DialogButton size="icon" icon={<X />} label={`Stop ${names.user} administering ${names.unit}`}>
      <ChangeForm
        changes={[{ op: "deassignUser", ...names }]}
        submit="Remove"
        done="Administrator removed"
        isDestructive
      />
    </DialogButton>
  );
}

/** `role` is the unit administrator's. */
export function AdministratorsCard({
  unit,
  links,
  mayEdit,
  role,
  hasDelegable,
}: CardProps & { role: Ref; hasDelegable: boolean }): ReactNode {
  const page = links.administrators;
  const appoint = mayEdit && (
    <DialogButton
      size="small"
      brief="Appoint"
      label={`Appoint an administrator of ${unit.name}`}
      description="They assign and remove delegable roles, at this unit and below it. They can't change their own access."
    >
      <AssignForm role={role} unit={unit} />
    </DialogButton>
  );
  return (
    <Card title="Administrators" actions={appoint}>
      {page.rows.length === 0 ? (
        <p className="px-4 py-3 text-soft">Only Rolebook&apos;s administrators.</p>
      ) : (
        <ul className="py-1.5">
          {page.rows.map((assignment) => {
            const isOwn = assignment.unit?.id === unit.id;
            return (
              <li key={`${assignment.user.id} ${assignment.unit?.id}`} className={LINE}>
                <span className="min-w-0 flex-1 py-1">
                  <Name of={assignment.user} />
                  {!isOwn && <AtUnit unit={assignment.unit} />}{" "}
                  {assignment.state === "upcoming" && <Badge tone="accent">Not started</Badge>}
                </span>
                {mayEdit && isOwn && <Dismiss assignment={assignment} />}
              </li>
            );
          })}
        </ul>
      )}
      <PagerOf page={page} param="administrators" />
      {page.rows.length > 0 && !hasDelegable && (
        <p className="px-4 py-3 text-soft">
          They can assign nothing until{" "}
          <Link href="/roles" className="text-link">
            a role
          </Link>{" "}
          is marked as delegable.
        </p>
      )}
    </Card>
  );
}

export function RolesCard({ unit, links: { roles } }: Omit<CardProps, "mayEdit">): ReactNode {
  if (roles.rows.length === 0) return null;
  const members = new URLSearchParams({ tab: "members", unit: unit.name }).toString();
  return (
    <Card title="Roles" hint="Held at this unit, or below it.">
      <ul className="py-1.5">
        {roles.rows.map(({ role, people }) => (
          <li key={role.id} className={LINE}>
            <span className="min-w-0 flex-1 py-1">
              <Name of={role} />
            </span>
            <Link
              href={`/roles/${role.id}?${members}`}
              className="pr-1 text-xs text-soft tabular-nums hover:text-accent hover:underline"
            >
              {plural(people, "person", "people")}
            </Link>
          </li>
        ))}
      </ul>
      <PagerOf page={roles} param="roles" />
    </Card>
  );
}
