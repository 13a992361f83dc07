import { BriefcaseBusiness, DoorOpen, IdCard, KeyRound, Pencil, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { AssignForm } from "@/components/forms/assignment-forms";
import { keyOfNames, namesOf } from "@/components/forms/assignment-names";
import type { AssignmentNames } from "@/components/forms/assignment-names";
import { ChangeForm } from "@/components/forms/change-form";
import { DeleteButton } from "@/components/forms/delete-button";
import { ChangeJobForm, EditUserForm } from "@/components/forms/user-forms";
import { ACCESS_COLUMNS } from "@/components/policy/access";
import { HeldAt } from "@/components/policy/held-at";
import { Name } from "@/components/policy/name";
import { Screen } from "@/components/shell/screen";
import { AssignmentActions, AssignmentTerms } from "@/components/tables/assignment";
import { violationColumns, violationKey } from "@/components/tables/violation-table";
import { WithHistory } from "@/components/trail/with-history";
import { Badge } from "@/components/ui/badge";
import { Card, Columns, Empty } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { SearchBox } from "@/components/ui/query-controls";
import { PagedTable, Table } from "@/components/ui/table";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf, subjectOfPage } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { plural } from "@/lib/base/plural";
import { assignmentKey } from "@/lib/engine/facts/keys";
import type { Ref, User } from "@/lib/engine/model/types";
import { sourceLabelsOf } from "@/lib/features/directory/sources";
import { assignmentsOf, listAccess, violationsOf } from "@/lib/features/policy/users";
import { pageOf } from "@/lib/features/views/paging";
import { JobCards } from "./job-cards";
import { SignInCard } from "./sign-in-card";

interface ActionsProps {
  readonly user: User;
  readonly manager: Ref | null;
  readonly held: readonly AssignmentNames[];
}

function Actions({ user, manager, held }: ActionsProps): ReactNode {
  const { id, name } = user;
  return (
    <>
      <DeleteButton of={{ kind: "user", id, name }}>
        For a user made by mistake. Someone who has acted is disabled instead, so that their history
        stays.
      </DeleteButton>
      <DialogButton label="Edit" icon={<Pencil />} title={`Edit ${name}`}>
        <EditUserForm user={user} manager={manager?.name ?? ""} />
      </DialogButton>
      {(user.enabled || held.length > 0) && (
        <DialogButton
          label="Leaves"
          icon={<DoorOpen />}
          title={`${name} leaves`}
          description="They are disabled, and their history stays. Their assignments and sessions end, and so does every key that they made."
        >
          <ChangeForm
            changes={[{ op: "offboardUser", user: name }]}
            submit="Record leaving"
            done={`${name} has left`}
            isDestructive
          />
        </DialogButton>
      )}
      {user.enabled && (
        <DialogButton
          label="Changes job"
          icon={<BriefcaseBusiness />}
          title={`${name} changes job`}
          description="The old roles go and the new ones come, in one step."
        >
          <ChangeJobForm user={name} held={held} />
        </DialogButton>
      )}
    </>
  );
}

function Source({ label }: { label: string | null | undefined }): ReactNode {
  return label && <Badge>{label}</Badge>;
}

export default async function UserDetail(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const user = await subjectOfPage(caller.policy.users, props);
  const query = await queryOf(props);
  const mayEdit = may(caller, "rolebook:edit-policy");
  const assignments = assignmentsOf(caller, user);
  const sources = await sourceLabelsOf(caller.store.db, user.id);
  const violations = violationsOf(caller, user);
  const access = listAccess(caller, user, query);
  const manager = caller.policy.users.refOrNull(user.manager);
  const assign = mayEdit && (
    <DialogButton
      size="small"
      icon={<Plus />}
      label="Assign a role"
      title={`Assign a role to ${user.name}`}
    >
      <AssignForm user={caller.policy.users.ref(user.id)} />
    </DialogButton>
  );

  return (
    <Screen
      title={user.displayName ?? user.name}
      back={["Users", "/users"]}
      badges={!user.enabled && <Badge tone="bad">Disabled</Badge>}
      actions={mayEdit && <Actions user={user} manager={manager} held={assignments.map(namesOf)} />}
    >
      <WithHistory caller={caller} subject={user.id} query={query}>
        {violations.length > 0 && (
          <Card title="Separation of duty">
            <Table
              rows={violations}
              keyOf={violationKey}
              columns={violationColumns(mayEdit, "user")}
            />
          </Card>
        )}
        <Columns
          aside={
            <>
              <JobCards policy={caller.policy} user={user} query={query} />
              <SignInCard caller={caller} user={user} />
            </>
          }
        >
          <Card title="Assignments" actions={assign}>
            <PagedTable
              page={pageOf(assignments, query.assignments, (assignment) => assignment)}
              param="assignments"
              isFiltered={false}
              empty={<Empty icon={IdCard} title="No role is assigned" />}
              keyOf={(assignment) => keyOfNames(namesOf(assignment))}
              columns={[
                {
                  header: "Role",
                  width: "w-2/5",
                  cell: ({ role, unit }) => (
                    <>
                      <Name of={role} strong />
                      <HeldAt unit={unit} />{" "}
                      <Source
                        label={sources.get(
                          assignmentKey({ user: user.id, role: role.id, unit: unit?.id ?? null }),
                        )}
                      />
                    </>
                  ),
                },
                {
                  header: "Period and restrictions",
                  cell: (assignment) => <AssignmentTerms assignment={assignment} />,
                },
                mayEdit && {
                  header: "Actions",
                  kind: "actions",
                  cell: (assignment) => <AssignmentActions assignment={assignment} />,
                },
              ]}
            />
          </Card>
          <Card
            title="Effective access"
            hint={`${plural(access.total ?? 0, "transaction")} today`}
            actions={<SearchBox label="Search transactions" />}
          >
            <PagedTable
              page={access}
              isFiltered={Boolean(query.q)}
              empty={
                <Empty
                  icon={KeyRound}
                  title={
                    user.enabled
                      ? "They can do nothing today"
                      : "A disabled user is denied everything"
                  }
                />
              }
              keyOf={({ transaction }) => transaction.id}
              columns={ACCESS_COLUMNS}
            />
          </Card>
        </Columns>
      </WithHistory>
    </Screen>
  );
}
