import { Users } from "lucide-react";
import type { ReactNode } from "react";
import type { MemberRow } from "@/lib/features/policy/roles";
import type { Page } from "@/lib/features/views/paging";
import { keyOfNames, namesOf } from "../forms/assignment-names";
import { Line } from "../policy/access";
import { HeldAt } from "../policy/held-at";
import { Chain, Person } from "../policy/names";
import { Badge } from "../ui/badge";
import { Empty } from "../ui/card";
import { PagedTable } from "../ui/table";
import { AssignmentTerms } from "./assignment";

interface MemberTableProps {
  readonly page: Page<MemberRow>;
  readonly isFiltered: boolean;
  /** The buttons for each member who is assigned directly to the role. */
  readonly actions: false | ((assignment: MemberRow["assignment"]) => ReactNode);
}

export function MemberTable({ actions, ...list }: MemberTableProps): ReactNode {
  return (
    <PagedTable
      {...list}
      empty={<Empty icon={Users} title="Nobody holds this role" />}
      keyOf={({ assignment }) => keyOfNames(namesOf(assignment))}
      columns={[
        { header: "User", width: "w-5/12", cell: ({ user }) => <Person user={user} /> },
        {
          header: "How",
          cell: ({ user, assignment, path }) => (
            <div className="space-y-1">
              <Line>
                {path.length === 1 ? (
                  <span>
                    Assigned
                    <HeldAt unit={assignment.unit} />
                  </span>
                ) : (
                  <span className="text-soft">
                    Through <Chain of={path} />
                    <HeldAt unit={assignment.unit} />
                  </span>
                )}
                {!user.enabled && <Badge>Disabled</Badge>}
              </Line>
              {(!assignment.isUnlimited || assignment.selfGranted) && (
                <AssignmentTerms assignment={assignment} />
              )}
            </div>
          ),
        },
        actions && {
          header: "Actions",
          kind: "actions",
          cell: ({ assignment, path }) => path.length === 1 && actions(assignment),
        },
      ]}
    />
  );
}
