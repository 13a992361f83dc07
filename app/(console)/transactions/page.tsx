import { ArrowLeftRight } from "lucide-react";
import type { ReactNode } from "react";
import { ImportLink, NewTransactionButton } from "@/components/forms/create-buttons";
import { Bindings, Line } from "@/components/policy/access";
import { Name } from "@/components/policy/name";
import { Chips } from "@/components/policy/names";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { listTransactions } from "@/lib/features/policy/transactions";

export default async function TransactionList(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  return (
    <Screen
      title="Transactions"
      lead="A transaction is something that a person may do, bound to the data that it touches. Other systems call it a permission."
      actions={may(caller, "rolebook:edit-policy") && <NewTransactionButton />}
    >
      <Card>
        <Toolbar>
          <SearchBox label="Search names and objects" />
          <Choices
            label="Show"
            param="show"
            choices={{ all: "All", unallocated: "In no role", "built-in": "Built in" }}
          />
        </Toolbar>
        <PagedTable
          page={await listTransactions(caller, query)}
          isFiltered={Boolean(query.q || query.show)}
          filters={["q", "show"]}
          empty={
            <Empty
              icon={ArrowLeftRight}
              title="There are no transactions yet"
              action={may(caller, "rolebook:import-policy") && <ImportLink />}
            >
              Choose New transaction for each thing that people do, such as Prescribe medication or
              Initiate payment.
            </Empty>
          }
          keyOf={({ transaction }) => transaction.id}
          columns={[
            {
              header: "Name",
              sort: "name",
              cell: ({ transaction: { id, name }, isUnderRule }) => (
                <Line>
                  <Name of={{ kind: "transaction", id, name }} strong />
                  {isUnderRule && <Badge>In a rule</Badge>}
                </Line>
              ),
            },
            {
              header: "Objects and modes",
              sort: "object",
              cell: ({ transaction }) => <Bindings access={transaction.access} />,
            },
            {
              header: "Allocated to",
              sort: "roles",
              largestFirst: true,
              cell: ({ roles }) => <Chips of={roles} none="No role" />,
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
