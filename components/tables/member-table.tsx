import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Selected } from "@/lib/features/bulk/request";
import type { MemberRow } from "@/lib/features/policy/roles";
import type { Page } from "@/lib/features/views/paging";
import { Selectable } from "../bulk/selection";
import { keyOfNames, namesOf } from "../forms/assignment-names";
import { AssignmentTerms } from "../forms/assignment-terms";
import { UserStatus } from "../leavers/user-status";
import { Line } from "../policy/access";
import { HeldAt } from "../policy/held-at";
import { Chain, Person } from "../policy/names";
import { Empty } from "../ui/card";
import { PagedTable } from "../ui/table";

interface MemberTableProps {
  readonly page: Page<MemberRow>;
  readonly isFiltered: boolean;
  /** The buttons for each member who is assigned directly to the role. */
  readonly actions: false | ((assignment: MemberRow["assignment"]) => ReactNode);
  /** Gives each of those members a tick box. It needs a `SelectionProvider`. */
  readonly selects?: boolean;
}

/** Null for someone who holds the role through a senior, which is changed on that role's page. */
export function selectedAs({ user, assignment, path }: MemberRow): Selected | null {
  return path.length === 1 ? { user: user.id, unit: assignment.unit?.id ?? null } : null;
}

function SelectableMember(row: MemberRow): ReactNode {
  const { user, assignment } = row;
  const where = assignment.unit ? ` at ${assignment.unit.name}` : "";
  return (
    <Selectable row={selectedAs(row)} name={nameInWords(user) + where}>
      <Person user={user} />
    </Selectable>
  );
}

function How({ user, at, assignment, path }: MemberRow): ReactNode {
  return (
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
      <UserStatus user={user} at={at} />
    </Line>
  );
}

export function MemberTable({ actions, selects, ...list }: MemberTableProps): ReactNode {
  return (
    <PagedTable
      {...list}
      usualSort="how"
      filters={["q", "unit", "show"]}
      empty={
        <Empty icon={Users} title="Nobody holds this role">
          {actions && "Give it to the people who do this job."}
        </Empty>
      }
      keyOf={({ assignment }) => keyOfNames(namesOf(assignment))}
      columns={[
        {
          header: "User",
          sort: "name",
          width: "w-[36%]",
          cell: (row) => (selects ? <SelectableMember {...row} /> : <Person user={row.user} />),
        },
        { header: "How", sort: "how", cell: (row) => <How {...row} /> },
        {
          header: "Period",
          sort: "end",
          width: "w-[22%]",
          cell: ({ assignment }) => <AssignmentTerms assignment={assignment} />,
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
