import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { JoinButton } from "@/components/forms/create-buttons";
import { Line } from "@/components/policy/access";
import { Chips, Person } from "@/components/policy/names";
import { UnitFilter } from "@/components/policy/unit-filter";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { listUsers } from "@/lib/features/policy/users";

const FILTERS = {
  all: "All",
  enabled: "Enabled",
  disabled: "Disabled",
  "no-role": "No role",
  ending: "Ending soon",
};

export default async function UserList(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  return (
    <Screen
      title="Users"
      lead="People get access only through their roles."
      actions={may(caller, "rolebook:edit-policy") && <JoinButton />}
    >
      <Card>
        <Toolbar>
          <SearchBox label="Search users" />
          <UnitFilter />
          <Choices label="Show" param="show" choices={FILTERS} />
        </Toolbar>
        <PagedTable
          page={await listUsers(caller, query)}
          isFiltered={Boolean(query.q || query.show || query.unit)}
          empty={<Empty icon={Users} title="There are no users yet" />}
          keyOf={({ user }) => user.id}
          columns={[
            {
              header: "Name",
              sort: "name",
              width: "w-2/5",
              cell: ({ user }) => (
                <>
                  <Person user={user} />
                  {(user.title ?? user.department) && (
                    <p className="mt-0.5 truncate pl-9.5 text-xs text-soft">
                      {[user.title, user.department].filter(Boolean).join(" · ")}
                    </p>
                  )}
                </>
              ),
            },
            { header: "Assigned roles", cell: ({ roles }) => <Chips of={roles} none="None" /> },
            {
              header: "Status",
              width: "w-36",
              cell: ({ user, violations }) =>
                (!user.enabled || user.service || violations > 0) && (
                  <Line>
                    {!user.enabled && <Badge>Disabled</Badge>}
                    {user.service && <Badge>Service account</Badge>}
                    {violations > 0 && <Badge tone="warn">{plural(violations, "violation")}</Badge>}
                  </Line>
                ),
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
