import { IdCard, Pencil, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { KeepFocus } from "@/components/approvals/keep-focus";
import { MemberForm, RemoveMemberForm } from "@/components/approvals/member-forms";
import { Screen } from "@/components/shell/screen";
import { MemberTable } from "@/components/tables/member-table";
import { Callout } from "@/components/ui/callout";
import { Card, Empty, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { denialInWords } from "@/lib/engine/decisions/explain";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import { rolesOwnedBy, seniorsHeldBy } from "@/lib/features/approvals/delegation";
import { givenByGroups } from "@/lib/features/directory/group-assignments";
import { listMembers } from "@/lib/features/policy/roles";
import type { AssignmentView } from "@/lib/features/policy/users";
import { toId } from "@/lib/features/views/paging";
import { decideFor } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";

interface ActionsProps {
  readonly caller: Caller;
  readonly assignment: AssignmentView;
  readonly isFromGroup: boolean;
}

function keyOf({ user, role, unit }: AssignmentView): AssignmentKey {
  return { user: user.id, role: role.id, unit: unit && unit.id };
}

function Actions({ caller, assignment, isFromGroup }: ActionsProps): ReactNode {
  const { user, role, unit } = assignment;
  const where = unit ? ` at ${unit.name}` : "";
  const seniors = seniorsHeldBy(caller, keyOf(assignment)).map(({ name }) => name);
  const others = caller.policy.assignmentsOf(user.id, role.id).length - 1;
  const outcome =
    seniors.length > 0
      ? `They will still hold the role, through ${seniors.join(", ")}. An administrator can change that.`
      : others > 0
        ? `This ends at once. Their ${plural(others, "other assignment")} of the role ${others === 1 ? "stays" : "stay"}.`
        : "They lose the role at once.";
  return (
    <>
      {user.id !== caller.user.id && (
        <DialogButton
          size="icon"
          icon={<Pencil />}
          label={`Change the period of ${nameInWords(user)}${where}`}
        >
          <MemberForm role={role.id} assignment={assignment} />
        </DialogButton>
      )}
      <DialogButton
        size="icon"
        icon={<X />}
        label={`Remove ${nameInWords(user)} from ${role.name}${where}`}
        description={
          isFromGroup ? `${outcome} This overrules the directory's group that gave it.` : outcome
        }
      >
        <RemoveMemberForm member={keyOf(assignment)} />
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
  const screen = {
    title: "Roles I own",
    lead: "You say who holds them. An administrator says what they allow.",
  };
  if (!role) {
    return (
      <Screen {...screen}>
        <Card>
          <Empty icon={IdCard} title="You own no role">
            An administrator names a role&apos;s owner, who then says who holds it.
          </Empty>
        </Card>
      </Screen>
    );
  }
  const members = await listMembers(caller, role, query);
  const fromGroups = await givenByGroups(caller.store.db, {
    users: members.rows.map((member) => member.user.id),
  });
  const decision = decideFor(policy, actor, "rolebook:manage-members", at, { role: role.id });
  const add = decision.allowed && (
    <DialogButton
      look="primary"
      icon={<Plus />}
      label="Add a member"
      title={`Add a member to ${role.name}`}
    >
      <MemberForm role={role.id} />
    </DialogButton>
  );
  return (
    <Screen {...screen}>
      {!decision.allowed && (
        <Callout title="Switch to another role to manage members">
          {denialInWords(decision.denial)}
        </Callout>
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
        <KeepFocus after={members.rows.map((member) => member.user.id).join()}>
          <MemberTable
            page={members}
            isFiltered={Boolean(query.q)}
            actions={
              decision.allowed &&
              ((assignment) => (
                <Actions
                  assignment={assignment}
                  caller={caller}
                  isFromGroup={fromGroups.has(assignmentKey(keyOf(assignment)))}
                />
              ))
            }
          />
        </KeepFocus>
      </Card>
    </Screen>
  );
}
