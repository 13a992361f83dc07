import { Pencil, Users, X } from "lucide-react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { UnitAssignmentRow } from "@/lib/features/my-units/assignments";
import type { Page } from "@/lib/features/views/paging";
import { keyOfNames, namesOf, roleInWords } from "../forms/assignment-names";
import { Name } from "../policy/name";
import { AtUnit, Person } from "../policy/names";
import { AssignmentTerms } from "../forms/assignment-terms";
import { Badge } from "../ui/badge";
import { Empty } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { PagedTable } from "../ui/table";
import { PeriodInUnitForm, RemoveInUnitForm } from "./forms";

function Actions({ assignment, mayChange }: UnitAssignmentRow): ReactNode {
  if (!mayChange) return null;
  const names = namesOf(assignment);
  const who = nameInWords(assignment.user);
  const role = roleInWords(names);
  // It is kept for its restriction, so there is nothing left to remove.
  const isKept = assignment.state === "ended" && assignment.except.length > 0;
  return (
    <>
      <DialogButton size="icon" icon={<Pencil />} label={`Change the period of ${who} as ${role}`}>
        <PeriodInUnitForm assignment={assignment} />
      </DialogButton>
      {!isKept && (
        <DialogButton size="icon" icon={<X />} label={`Remove ${who} from ${role}`}>
          <RemoveInUnitForm assignment={assignment} />
        </DialogButton>
      )}
    </>
  );
}

export function UnitAssignmentTable(list: {
  page: Page<UnitAssignmentRow>;
  isFiltered: boolean;
}): ReactNode {
  return (
    <PagedTable
      {...list}
      filters={["q"]}
      empty={
        <Empty icon={Users} title="Nobody holds a role at this unit">
          Roles that are held above it count here too. To give someone a role here, choose Assign a
          role.
        </Empty>
      }
      keyOf={({ assignment }) => keyOfNames(namesOf(assignment))}
      columns={[
        {
          header: "User",
          sort: "name",
          width: "w-5/12",
          cell: ({ user }) => <Person user={user} />,
        },
        {
          header: "Role",
          sort: "role",
          cell: ({ user, assignment }) => (
            <div className="space-y-1">
              <p>
                <Name of={assignment.role} strong />
                <AtUnit unit={assignment.unit} /> {!user.enabled && <Badge>User disabled</Badge>}
              </p>
              {(!assignment.isUnlimited || assignment.selfGranted) && (
                <AssignmentTerms assignment={assignment} />
              )}
            </div>
          ),
        },
        { header: "Actions", kind: "actions", cell: (row) => <Actions {...row} /> },
      ]}
    />
  );
}
