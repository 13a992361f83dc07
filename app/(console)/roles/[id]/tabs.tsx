import { ArrowLeftRight } from "lucide-react";
import type { ReactNode } from "react";
import { Line, Narrowing } from "@/components/policy/access";
import { Name } from "@/components/policy/name";
import { Chain } from "@/components/policy/names";
import { AllocationActions } from "@/components/tables/allocation";
import { Empty } from "@/components/ui/card";
import { PagedTable } from "@/components/ui/table";
import type { RoleTransactionRow } from "@/lib/features/policy/roles";
import type { Page } from "@/lib/features/views/paging";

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
      {inherited.items.map((allocation) => (
        <Line key={allocation.role.id}>
          <span className="text-soft">
            Inherited from <Chain of={allocation.through} />
          </span>
          <Narrowing {...allocation} />
        </Line>
      ))}
      {inherited.total > inherited.items.length && (
        <p className="text-xs text-soft">
          and {inherited.total - inherited.items.length} more juniors
        </p>
      )}
    </div>
  );
}

export function RoleTransactions({ mayEdit, ...list }: TabProps<RoleTransactionRow>): ReactNode {
  return (
    <PagedTable
      {...list}
      empty={
        <Empty icon={ArrowLeftRight} title="This role allows nothing yet">
          Allocate transactions to it, or let it inherit from a junior.
        </Empty>
      }
      keyOf={({ transaction }) => transaction.id}
      columns={[
        {
          header: "Transaction",
          width: "w-2/5",
          cell: ({ transaction }) => <Name of={transaction} strong />,
        },
        { header: "Source", cell: (row) => <Sources {...row} /> },
        mayEdit && {
          header: "Actions",
          kind: "actions",
          cell: ({ own }) => own && <AllocationActions allocation={own} />,
        },
      ]}
    />
  );
}
