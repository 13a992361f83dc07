import { IdCard } from "lucide-react";
import type { ReactNode } from "react";
import { ImportLink, NewRoleButton } from "@/components/forms/create-buttons";
import { Line } from "@/components/policy/access";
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
import { listRoles } from "@/lib/features/policy/roles";

export default async function RoleList(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  return (
    <Screen
      title="Roles"
      lead="A role is a set of transactions: the things that its members may do. A senior role inherits all that its junior roles hold."
      actions={may(caller, "rolebook:edit-policy") && <NewRoleButton />}
    >
      <Card>
        <Toolbar>
          <SearchBox label="Search roles" />
          <Choices
            label="Show"
            param="show"
            choices={{ all: "All", unusable: "Breaks a rule", "built-in": "Built in" }}
          />
        </Toolbar>
        <PagedTable
          page={await listRoles(caller, query)}
          isFiltered={Boolean(query.q || query.show)}
          filters={["q", "show"]}
          empty={
            <Empty
              icon={IdCard}
              title="There are no roles yet"
              action={may(caller, "rolebook:import-policy") && <ImportLink />}
            >
              Choose New role for each job, such as Nurse or Accounts clerk. You can name its
              transactions in the same step.
            </Empty>
          }
          keyOf={({ role }) => role.id}
          columns={[
            {
              header: "Name",
              sort: "name",
              width: "w-2/5",
              cell: ({ role: { id, name, description, delegable }, isUnusable }) => (
                <>
                  <Line>
                    <Name of={{ kind: "role", id, name }} strong />
                    {delegable && <Badge>Delegable</Badge>}
                    {isUnusable && <Badge tone="warn">Breaks a rule by itself</Badge>}
                  </Line>
                  {description && <p className="truncate text-xs text-soft">{description}</p>}
                </>
              ),
            },
            {
              header: "Inherits from",
              sort: "juniors",
              largestFirst: true,
              keepsHeader: true,
              cell: ({ juniors }) => <Chips of={juniors} />,
            },
            {
              header: "Assigned",
              sort: "members",
              kind: "number",
              cell: ({ members }) => members.toLocaleString("en"),
            },
            {
              header: "Transactions",
              sort: "transactions",
              kind: "number",
              cell: ({ transactions }) => transactions.toLocaleString("en"),
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
