import { Users } from "lucide-react";
import type { ReactNode } from "react";
import { Selectable, SelectionProvider } from "@/components/bulk/selection";
import { SelectionBar } from "@/components/bulk/selection-bar";
import { InviteAuditorButton, JoinButton } from "@/components/forms/create-buttons";
import { UserStatus } from "@/components/leavers/user-status";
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
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { User } from "@/lib/engine/model/types";
import { listUsers } from "@/lib/features/policy/users";
import { isMailOn } from "@/lib/features/mail/settings";
import { readInstallation } from "@/lib/store/installation";

const FILTERS = {
  all: "All",
  enabled: "Enabled",
  disabled: "Disabled",
  "no-role": "No role",
  ending: "Ending soon",
  leaving: "Leaving",
};

function NameCell({ user, selects }: { user: User; selects: boolean }): ReactNode {
  const person = (
    <>
      <Person user={user} />
      {user.title && <p className="mt-0.5 truncate pl-9.5 text-xs text-soft">{user.title}</p>}
    </>
  );
  if (!selects) return person;
  return (
    <Selectable row={{ user: user.id }} name={nameInWords(user)}>
      {person}
    </Selectable>
  );
}

export default async function UserList(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  const { q, show, unit } = query;
  const mayEdit = may(caller, "rolebook:edit-policy");
  const page = await listUsers(caller, query);
  const actions = mayEdit && (
    <>
      {may(caller, "rolebook:manage-sign-in") && (
        <InviteAuditorButton
          fourEyes={(await readInstallation(caller.store.db)).fourEyes}
          hasMail={await isMailOn(caller.store.db)}
        />
      )}
      <JoinButton />
    </>
  );
  return (
    <Screen title="Users" lead="People get access only through their roles." actions={actions}>
      <SelectionProvider>
        <Card>
          <Toolbar>
            <SearchBox label="Search users" />
            <UnitFilter />
            <Choices label="Show" param="show" choices={FILTERS} />
          </Toolbar>
          {mayEdit && (
            <SelectionBar
              onPage={page.rows.map(({ user }) => ({ user: user.id }))}
              hasOtherPages={page.hasNext || page.number > 1}
              total={page.total}
              filter={{ q, show, unit }}
            />
          )}
          <PagedTable
            page={page}
            isFiltered={Boolean(q || show || unit)}
            filters={["q", "show", "unit"]}
            empty={
              <Empty icon={Users} title="There are no users yet">
                Add people one by one, import a file, or connect your directory.
              </Empty>
            }
            keyOf={({ user }) => user.id}
            columns={[
              {
                header: "Name",
                sort: "name",
                width: "w-[36%]",
                cell: ({ user }) => <NameCell user={user} selects={mayEdit} />,
              },
              {
                header: "Department",
                sort: "department",
                width: "w-1/6",
                cell: ({ user }) =>
                  user.department && <span className="text-soft">{user.department}</span>,
              },
              {
                header: "Assigned roles",
                sort: "roles",
                largestFirst: true,
                cell: ({ roles }) => <Chips of={roles} none="None" />,
              },
              {
                header: "Status",
                sort: "status",
                largestFirst: true,
                width: "w-40",
                cell: ({ user, violations }) =>
                  (!user.enabled || user.leavesAt !== null || user.service || violations > 0) && (
                    <Line>
                      <UserStatus user={user} at={caller.at} />
                      {user.service && <Badge>Service account</Badge>}
                      {violations > 0 && (
                        <Badge tone="warn">{plural(violations, "violation")}</Badge>
                      )}
                    </Line>
                  ),
              },
            ]}
          />
        </Card>
      </SelectionProvider>
    </Screen>
  );
}
