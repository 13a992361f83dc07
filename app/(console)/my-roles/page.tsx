import { IdCard, Pencil, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { MemberTable } from "@/components/policy/member-table";
import { MemberForm, RemoveMemberForm } from "@/components/requests/member-forms";
import { Screen } from "@/components/shell/screen";
import { Callout } from "@/components/ui/callout";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { pageCaller } from "@/lib/console/caller";
import { queryOf } from "@/lib/console/page-props";
import type { ListProps } from "@/lib/console/page-props";
import { denialInWords } from "@/lib/engine/explain";
import { rolesOwnedBy } from "@/lib/requests/delegation";
import { decideFor } from "@/lib/store/actor";
import { toId } from "@/lib/views/paging";
import { listMembers } from "@/lib/views/roles";
import type { AssignmentView } from "@/lib/views/users";

function Actions({ assignment, isOwn }: { assignment: AssignmentView; isOwn: boolean }): ReactNode {
  const { user, role } = assignment;
  return (
    <>
      {!isOwn && (
        <DialogButton size="icon" icon={<Pencil />} label={`Change the period of ${user.name}`}>
          <MemberForm role={role.id} assignment={assignment} />
        </DialogButton>
      )}
      <DialogButton
        size="icon"
        icon={<X />}
        label={`Remove ${user.name} from ${role.name}`}
        description="They lose the role at once."
      >
        <RemoveMemberForm role={role.id} user={user.id} />
      </DialogButton>
    </>
  );
}

export default async function MyRoles(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller();
  const { policy, user, actor, at } = caller;
  const query = await queryOf(props);
  const owned = rolesOwnedBy(policy, user.id);
  const role = owned.find(({ id }) => id === toId(query.role)) ?? owned[0];
  const screen = { title: "Roles I own", lead: "You say who holds them. An administrator says what they allow." };
  if (!role) {
    return (
      <Screen {...screen}>
        <Card>
          <Empty icon={IdCard} title="You own no role" />
        </Card>
      </Screen>
    );
  }
  const decision = decideFor(policy, actor, "rolebook:manage-members", at, { role: role.id });
  const add = decision.allowed && (
    <DialogButton look="primary" icon={<Plus />} label="Add a member" title={`Add a member to ${role.name}`}>
      <MemberForm role={role.id} />
    </DialogButton>
  );
  return (
    <Screen {...screen}>
      {!decision.allowed && (
        <Callout title="Switch to another role to manage members">{denialInWords(decision.denial)}</Callout>
      )}
      {owned.length > 1 && (
        <Choices
          label="Role"
          param="role"
          clears={["q"]}
          choices={owned.map(({ id, name }) => [String(id), name] as const)}
        />
      )}
      <Card title={role.name} hint={role.description} actions={add}>
        <Toolbar>
          <SearchBox label="Search members" />
        </Toolbar>
        <MemberTable
          page={await listMembers(caller, role, query)}
          isFiltered={Boolean(query.q)}
          actions={
            decision.allowed &&
            ((assignment) => <Actions assignment={assignment} isOwn={assignment.user.id === user.id} />)
          }
        />
      </Card>
    </Screen>
  );
}
