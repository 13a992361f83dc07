import { BookUser, Plus, UserRoundX, X } from "lucide-react";
import type { ReactNode } from "react";
import { NewKeyForm } from "@/components/applications/key-forms";
import { Connections, ConnectOnServer } from "@/components/directory/connections";
import { MappingForm, RetryButton } from "@/components/directory/forms";
import { SkippedMembers } from "@/components/directory/skipped-members";
import { Name } from "@/components/policy/name";
import { AtUnit } from "@/components/policy/names";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { buttonClass } from "@/components/ui/button-class";
import { Callout } from "@/components/ui/callout";
import { Card, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { PagedTable } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { PROVISIONER } from "@/lib/engine/model/built-ins";
import { listApplications } from "@/lib/features/applications/application-list";
import { countFlagged } from "@/lib/features/directory/deactivations";
import { listGroups, listWithheld } from "@/lib/features/directory/group-list";
import type { GroupRow } from "@/lib/features/directory/group-list";
import { roleAtUnitInWords } from "@/lib/features/directory/mapping-words";
import { listSkippedMembers } from "@/lib/features/directory/skipped-members";
import { readInstallation } from "@/lib/store/installation";
import { GroupMembers } from "./group-members";

function MappedRoles({
  group: { id, name, gives },
  mayEdit,
}: {
  group: GroupRow;
  mayEdit: boolean;
}): ReactNode {
  if (gives.length === 0) return <span className="text-soft">No role</span>;
  return (
    <ul className="-my-1 flex flex-wrap gap-1">
      {gives.map(({ role, unit }) => (
        <li
          key={`${role.id} ${unit?.id}`}
          className="flex min-h-7 max-w-full items-center rounded-lg bg-wash pl-2 text-xs font-medium"
        >
          <span className={mayEdit ? "min-w-0" : "min-w-0 pr-2"}>
            <Name of={role} />
            <AtUnit unit={unit} />
          </span>
          {mayEdit && (
            <DialogButton
              size="icon"
              icon={<X />}
              label={`Stop ${name} giving ${roleAtUnitInWords({ role, unit })}`}
              description="Only what the group gave is removed. Members then get any role from another group that was withheld for conflicting with it."
            >
              <MappingForm group={id} drops={{ role, unit }} />
            </DialogButton>
          )}
        </li>
      ))}
    </ul>
  );
}

export default async function Directory(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const query = await queryOf(props);
  if (query.group) return <GroupMembers caller={caller} query={query} />;
  const isFiltered = Boolean(query.q || query.show);
  const mayEdit = may(caller, "rolebook:edit-policy");
  const [groups, withheld] = await Promise.all([
    listGroups(caller, query),
    listWithheld(caller, query.withheld),
  ]);
  const hasConflicts = withheld.rows.some(({ isRemoved }) => !isRemoved);
  const flagged = await countFlagged(caller.store.db);
  const { fourEyes } = await readInstallation(caller.store.db);
  const connect = may(caller, "rolebook:manage-keys") && (
    <DialogButton
      look="primary"
      icon={<Plus />}
      label="Connect a directory"
      description={
        fourEyes
          ? "Its key can fill any mapped group, so under four eyes it is made on the server."
          : "You get the address and key for Entra ID, Okta or any other SCIM 2.0 client."
      }
    >
      {fourEyes ? <ConnectOnServer /> : <NewKeyForm example="" only={PROVISIONER} />}
    </DialogButton>
  );
  return (
    <Screen
      title="Directory"
      lead={`The directory says who is in which group. You say which roles a group gives${caller.policy.hasUnits ? ", and where" : ""}.`}
      actions={
        <>
          <Link href="/directory/deactivations" className={buttonClass()}>
            <UserRoundX /> Deactivations
          </Link>
          {connect}
        </>
      }
    >
      {flagged > 0 && (
        <Callout
          tone="warn"
          title={`The directory deactivated unusually many people: ${flagged.toLocaleString("en")}`}
        >
          <Link href="/directory/deactivations" className="text-link">
            Restore them, or confirm that they have left
          </Link>
        </Callout>
      )}
      <Connections applications={await listApplications(caller)} />
      {withheld.rows.length > 0 && (
        <Card
          title="Withheld"
          hint={`Their groups would give these roles.${hasConflicts ? " Resolve a conflict, and try again." : ""}`}
          actions={mayEdit && hasConflicts && <RetryButton />}
        >
          <PagedTable
            page={withheld}
            param="withheld"
            isFiltered={false}
            empty={null}
            keyOf={({ user, role, unit }) => `${user.id} ${role.id} ${unit?.id}`}
            columns={[
              { header: "User", width: "w-1/5", cell: ({ user }) => <Name of={user} strong /> },
              {
                header: "Role",
                width: "w-1/5",
                cell: ({ role, unit }) => (
                  <>
                    <Name of={role} />
                    <AtUnit unit={unit} />
                  </>
                ),
              },
              {
                header: "Why",
                cell: ({ isRemoved, reason }) => (
                  <span className="text-soft">
                    <Badge tone={isRemoved ? "neutral" : "warn"}>
                      {isRemoved ? "Overruled" : "Not given"}
                    </Badge>{" "}
                    {reason}
                    {isRemoved &&
                      " It stays so until they are assigned again, or leave the groups that give it and rejoin."}
                  </span>
                ),
              },
            ]}
          />
        </Card>
      )}
      <SkippedMembers page={await listSkippedMembers(caller.store.db, query.skipped)} />
      <Card
        title="Groups"
        actions={
          (groups.rows.length > 0 || isFiltered) && (
            <>
              <SearchBox label="Search groups" />
              <Choices
                label="Groups shown"
                param="show"
                choices={{ all: "All", mapped: "With a role", unmapped: "Without" }}
              />
            </>
          )
        }
      >
        <PagedTable
          page={groups}
          isFiltered={isFiltered}
          filters={["q", "show"]}
          empty={
            <Empty icon={BookUser} title="No directory has sent a group yet">
              Connect a directory, and start its provisioning. Its people then appear under Users,
              and its groups here.
            </Empty>
          }
          keyOf={({ id }) => id}
          columns={[
            {
              header: "Group",
              width: "w-1/3",
              sort: "name",
              cell: ({ id, name }) => (
                <Link
                  href={`/directory?group=${id}`}
                  className="font-medium hover:text-accent hover:underline"
                >
                  <bdi>{name}</bdi>
                </Link>
              ),
            },
            { header: "Gives", cell: (group) => <MappedRoles group={group} mayEdit={mayEdit} /> },
            {
              header: "Members",
              kind: "number",
              sort: "members",
              cell: ({ id, name, members }) => (
                <Link
                  href={`/directory?group=${id}`}
                  aria-label={`${plural(members, "member")} of ${name}`}
                  className="text-link -m-2 p-2"
                >
                  {members.toLocaleString("en")}
                </Link>
              ),
            },
            mayEdit && {
              header: "Actions",
              kind: "actions",
              width: "w-36",
              cell: ({ id, name }) => (
                <DialogButton
                  size="small"
                  icon={<Plus />}
                  label={`Map ${name} to a role`}
                  brief="Map a role"
                  description="Its members get the role, and so does whoever joins it later."
                >
                  <MappingForm group={id} />
                </DialogButton>
              ),
            },
          ]}
        />
      </Card>
    </Screen>
  );
}
