import { ArrowLeftRight } from "lucide-react";
import type { ReactNode } from "react";
import { SelectionProvider } from "@/components/bulk/selection";
import { SelectionBar } from "@/components/bulk/selection-bar";
import { FoldedLines, Line, Narrowing } from "@/components/policy/access";
import { Name } from "@/components/policy/name";
import { Chain } from "@/components/policy/names";
import { AllocationActions } from "@/components/tables/allocation";
import { AssignmentActions } from "@/components/tables/assignment";
import { MemberTable, selectedAs } from "@/components/tables/member-table";
import { Empty } from "@/components/ui/card";
import { PagedTable } from "@/components/ui/table";
import type { Ref } from "@/lib/engine/model/types";
import type { MemberRow, RoleTransactionRow } from "@/lib/features/policy/roles";
import type { Page, Query } from "@/lib/features/views/paging";

interface TabProps<Row> {
  readonly page: Page<Row>;
  readonly isFiltered: boolean;
  readonly mayEdit: boolean;
}

function Sources({ own, inherited }: RoleTransactionRow): ReactNode {
  return (
    <div className="space-y-1">
      {own && (
        <Line>
          <span>Direct</span>
          <Narrowing {...own} />
        </Line>
      )}
      <FoldedLines
        of={inherited}
        what="juniors"
        line={(allocation) => (
          <>
            <span className="text-soft">
              Inherited from <Chain of={allocation.through} />
            </span>
            <Narrowing {...allocation} />
          </>
        )}
      />
    </div>
  );
}

interface RoleMembersProps {
  readonly role: Ref;
  readonly page: Page<MemberRow>;
  readonly query: Query;
  readonly mayAssign: boolean;
}

export function RoleMembers({ role, page, query, mayAssign }: RoleMembersProps): ReactNode {
  const { q, show, unit } = query;
  return (
    <SelectionProvider key={role.id}>
      {mayAssign && (
        <SelectionBar
          role={role}
          onPage={page.rows.flatMap((row) => selectedAs(row) ?? [])}
          hasOtherPages={page.hasNext || page.number > 1}
          total={null}
          filter={{ q, show, unit }}
        />
      )}
      <MemberTable
        page={page}
        isFiltered={Boolean(q || show || unit)}
        selects={mayAssign}
        actions={mayAssign && ((assignment) => <AssignmentActions assignment={assignment} />)}
      />
    </SelectionProvider>
  );
}

export function RoleTransactions({ mayEdit, ...list }: TabProps<RoleTransactionRow>): ReactNode {
  return (
    <PagedTable
      {...list}
      usualSort="source"
      filters={["q"]}
      empty={
        <Empty icon={ArrowLeftRight} title="This role allows nothing yet">
          Allocate transactions to it, or let it inherit from a junior.
        </Empty>
      }
      keyOf={({ transaction }) => transaction.id}
      columns={[
        {
          header: "Transaction",
          sort: "name",
          width: "w-2/5",
          cell: ({ transaction }) => <Name of={transaction} strong />,
        },
        { header: "Source", sort: "source", cell: (row) => <Sources {...row} /> },
        mayEdit && {
          header: "Actions",
          kind: "actions",
          cell: ({ own }) => own && <AllocationActions allocation={own} />,
        },
      ]}
    />
  );
}
