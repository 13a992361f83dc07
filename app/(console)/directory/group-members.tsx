import { Users } from "lucide-react";
import { notFound } from "next/navigation";
import type { ReactNode } from "react";
import { Chips, Person } from "@/components/policy/names";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { plural } from "@/lib/base/plural";
import { viewGroup } from "@/lib/features/directory/group-members";
import type { Query } from "@/lib/features/views/paging";
import type { Caller } from "@/lib/store/caller";

export async function GroupMembers({
  caller,
  query,
}: {
  caller: Caller;
  query: Query;
}): Promise<ReactNode> {
  const { name, gives, size, members } =
    (await viewGroup(caller, query.group ?? "", query)) ?? notFound();
  return (
    <Screen
      title={name}
      back={["Directory", "/directory"]}
      lead={`A group of ${plural(size, "member")}. To change who is in it, edit it in the directory.`}
    >
      <Card title="Members">
        <Toolbar>
          <SearchBox label="Search members" />
          <span className="flex flex-wrap items-center gap-2 px-1 text-soft">
            The group gives <Chips of={gives} none="no role" />
          </span>
        </Toolbar>
        <PagedTable
          page={members}
          isFiltered={Boolean(query.q)}
          filters={["q"]}
          empty={
            <Empty icon={Users} title="The group has no members">
              Add people to it in the directory. They appear here when it next sends its changes.
            </Empty>
          }
          keyOf={({ user }) => user.id}
          columns={[
            {
              header: "User",
              sort: "name",
              width: "w-2/5",
              cell: ({ user }) => <Person user={user} />,
            },
            {
              header: "Department",
              sort: "department",
              width: "w-1/4",
              cell: ({ user }) => user.department,
            },
            {
              header: "Roles from this group",
              keepsHeader: true,
              cell: ({ isActive, withheld }) => {
                if (!isActive) return <Badge>Disabled</Badge>;
                if (withheld.length === 0)
                  return <span className="text-soft">{gives.length > 0 ? "All" : "None"}</span>;
                return (
                  <span className="flex flex-wrap items-center gap-1.5">
                    <Badge tone="warn">Withheld</Badge> <Chips of={withheld} />
                  </span>
                );
              },
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
