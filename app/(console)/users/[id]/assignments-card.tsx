import { IdCard, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { SameAccessButton } from "@/components/bulk/same-access-button";
import { AssignForm } from "@/components/forms/assignment-forms";
import { keyOfNames, namesOf } from "@/components/forms/assignment-names";
import { AssignmentTerms } from "@/components/forms/assignment-terms";
import { HeldAt } from "@/components/policy/held-at";
import { Name } from "@/components/policy/name";
import { AssignmentActions } from "@/components/tables/assignment";
import { Badge } from "@/components/ui/badge";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { PagedTable } from "@/components/ui/table";
import { may } from "@/lib/adapters/console/caller";
import { effectiveEnd } from "@/lib/engine/decisions/limits";
import { assignmentKey } from "@/lib/engine/facts/keys";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { hasLeft, isActive } from "@/lib/engine/model/types";
import type { User } from "@/lib/engine/model/types";
import { sourceLabelsOf } from "@/lib/features/directory/sources";
import type { AssignmentView } from "@/lib/features/policy/users";
import { pageOf, sortedBy } from "@/lib/features/views/paging";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";

interface AssignmentsCardProps {
  readonly caller: Caller;
  readonly user: User;
  readonly assignments: readonly AssignmentView[];
  readonly query: Query;
}

/** The soonest end first. */
const byEnd = ({ until }: AssignmentView): number | null => until && -until;

/** "No end date" would mislead for someone who is leaving. */
function untilLeaving(assignment: AssignmentView, user: User): AssignmentView {
  const startsTooLate = assignment.from !== null && hasLeft(user, assignment.from);
  return startsTooLate ? assignment : { ...assignment, until: effectiveEnd(assignment, user) };
}

export async function AssignmentsCard({
  caller,
  user,
  assignments,
  query,
}: AssignmentsCardProps): Promise<ReactNode> {
  const { policy, at } = caller;
  const mayEdit = may(caller, "rolebook:edit-policy");
  const mayAssign = mayEdit && !hasLeft(user, at);
  const sources = await sourceLabelsOf(caller.store.db, user.id);
  const sorted = await sortedBy(assignments, query.order, { end: byEnd });
  const assign = mayAssign && (
    <div className="flex flex-wrap gap-2">
      {user.enabled && <SameAccessButton user={policy.users.ref(user.id)} />}
      <DialogButton
        size="small"
        icon={<Plus />}
        label="Assign a role"
        title={`Assign a role to ${nameInWords(user)}`}
      >
        <AssignForm user={policy.users.ref(user.id)} />
      </DialogButton>
    </div>
  );
  const hint =
    user.leavesAt !== null && assignments.length > 0 ? "None counts after they leave" : undefined;
  const nextStep = !isActive(user, at)
    ? "The History tab shows any that they had."
    : mayEdit
      ? "Assign a role to give them access."
      : "An administrator can assign one.";

  return (
    <Card title="Assignments" hint={hint} actions={assign}>
      <PagedTable
        page={pageOf(sorted, query.assignments, (assignment) => assignment)}
        param="assignments"
        sortParam="order"
        isFiltered={false}
        empty={
          <Empty icon={IdCard} title="No role is assigned">
            {nextStep}
          </Empty>
        }
        keyOf={(assignment) => keyOfNames(namesOf(assignment))}
        columns={[
          {
            header: "Role",
            sort: "name",
            width: "w-2/5",
            cell({ role, unit }) {
              const key = assignmentKey({ user: user.id, role: role.id, unit: unit?.id ?? null });
              const source = sources.get(key);
              return (
                <>
                  <Name of={role} strong />
                  <HeldAt unit={unit} /> {source && <Badge>{source}</Badge>}
                </>
              );
            },
          },
          {
            header: "Period and restrictions",
            sort: "end",
            cell: (assignment) => <AssignmentTerms assignment={untilLeaving(assignment, user)} />,
          },
          mayEdit && {
            header: "Actions",
            kind: "actions",
            cell: (assignment) => <AssignmentActions assignment={assignment} />,
          },
        ]}
      />
    </Card>
  );
}
