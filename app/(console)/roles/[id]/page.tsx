import { Network, Pencil, Plus, X } from "lucide-react";
import type { ReactNode } from "react";
import { PendingProposals } from "@/components/approvals/pending-proposals";
import { AllocateForm } from "@/components/forms/allocation-forms";
import { AssignForm } from "@/components/forms/assignment-forms";
import { ChangeForm } from "@/components/forms/change-form";
import { DeleteButton } from "@/components/forms/delete-button";
import { EditRoleForm, InheritanceForm } from "@/components/forms/role-forms";
import { Name } from "@/components/policy/name";
import { NameList, Names } from "@/components/policy/names";
import { UnitFilter } from "@/components/policy/unit-filter";
import { Screen } from "@/components/shell/screen";
import { WithHistory } from "@/components/trail/with-history";
import { Badge } from "@/components/ui/badge";
import { buttonClass } from "@/components/ui/button-class";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Toolbar } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { Link } from "@/components/ui/link";
import { Choices, SearchBox } from "@/components/ui/query-controls";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { queryOf, subjectOfPage } from "@/lib/adapters/console/page-props";
import type { DetailProps } from "@/lib/adapters/console/page-props";
import { assigneesOf, holdingsOf } from "@/lib/engine/decisions/hierarchy";
import { isImplied, labelOf, mayBeHeldAtUnit } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import type { Ref } from "@/lib/engine/model/types";
import { linksOfRole, listMembers, listRoleTransactions } from "@/lib/features/policy/roles";
import type { Page } from "@/lib/features/views/paging";
import { RoleMembers, RoleTransactions } from "./tabs";

const SIDES = {
  senior: { title: "Seniors", hint: "They inherit this role." },
  junior: { title: "Juniors", hint: "This role inherits them." },
};

const MEMBER_FILTERS = { all: "All", direct: "Direct", ending: "Ending soon" };

interface RelativesProps {
  readonly role: string;
  readonly side: keyof typeof SIDES;
  readonly page: Page<Ref>;
  readonly mayEdit: boolean;
}

function Relatives({ role, side, page, mayEdit }: RelativesProps): ReactNode {
  const add = (
    <DialogButton
      size="icon"
      look="plain"
      icon={<Plus />}
      label={`Add a ${side}`}
      title={`Add a ${side} of ${role}`}
      description={SIDES[side].hint}
    >
      <InheritanceForm role={role} adds={side} />
    </DialogButton>
  );
  const remove = ({ name }: Ref): ReactNode => {
    const link = { senior: role, junior: role, [side]: name };
    return (
      <DialogButton
        size="icon"
        icon={<X />}
        label={`Stop ${link.senior} inheriting ${link.junior}`}
      >
        <ChangeForm
          changes={[{ op: "deleteInheritance", ...link }]}
          submit="Remove"
          done="Inheritance removed"
          isDestructive
        />
      </DialogButton>
    );
  };
  return (
    <Card {...SIDES[side]} actions={mayEdit && add}>
      <NameList page={page} param={`${side}s`} none="None" action={mayEdit ? remove : undefined} />
    </Card>
  );
}

export default async function RoleDetail(props: DetailProps): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { policy } = caller;
  const role = await subjectOfPage(policy.roles, props);
  const query = await queryOf(props);
  const ref = policy.roles.ref(role.id);
  const label = labelOf(role.name);
  const isBuiltIn = isReserved(role.name);
  const mayAssign = may(caller, "rolebook:edit-policy");
  const mayEdit = mayAssign && !isBuiltIn;
  const links = linksOfRole(caller, role, query);
  const owner = role.owner === null ? undefined : policy.users.ref(role.owner);
  const showsMembers = query.tab === "members" && !isImplied(role.name);
  const tabs = {
    transactions: `Transactions ${holdingsOf(policy, role.id).size.toLocaleString("en")}`,
    ...(!isImplied(role.name) && {
      members: `Members ${assigneesOf(policy, [role.id]).size.toLocaleString("en")}`,
    }),
  };

  return (
    <Screen
      title={label}
      back={["Roles", "/roles"]}
      badges={
        <>
          {isBuiltIn && <Badge tone="accent">Built in</Badge>}
          {role.delegable && <Badge>Delegable to unit administrators</Badge>}
        </>
      }
      lead={role.description}
      actions={
        <>
          {!isBuiltIn && (
            <Link href={`/hierarchy?role=${role.id}`} className={buttonClass({ look: "quiet" })}>
              <Network /> Show in the hierarchy
            </Link>
          )}
          {mayEdit && (
            <>
              <DeleteButton of={ref}>
                Its assignments, allocations and links to other roles go with it. This can&apos;t be
                undone by creating the name again.
              </DeleteButton>
              <DialogButton label="Edit" icon={<Pencil />} title={`Edit ${label}`}>
                <EditRoleForm role={role} owner={owner?.name ?? ""} />
              </DialogButton>
            </>
          )}
        </>
      }
    >
      <PendingProposals caller={caller} about={role.id} />
      <WithHistory caller={caller} subject={role.id} query={query}>
        {links.broken.length > 0 && (
          <Callout tone="warn" title="This role breaks a rule by itself">
            <p>
              It brings too many members of <Names of={links.broken} />. Where that is enforced,
              nobody can use the whole role without an exception.
            </p>
          </Callout>
        )}
        <Columns
          aside={
            <>
              {!isBuiltIn && (
                <Relatives role={role.name} side="senior" page={links.seniors} mayEdit={mayEdit} />
              )}
              {!isBuiltIn && (
                <Relatives role={role.name} side="junior" page={links.juniors} mayEdit={mayEdit} />
              )}
              {owner && (
                <Card
                  title="Owner"
                  hint="Decides requests for it, and manages and reviews its members."
                >
                  <p className="px-4 py-3">
                    <Name of={owner} />
                  </p>
                </Card>
              )}
              <Card title="Rules" hint="They name this role or what it holds.">
                <NameList page={links.rules} param="rules" none="None" />
              </Card>
            </>
          }
        >
          <Card>
            <Toolbar>
              <Choices
                label="View"
                param="tab"
                choices={tabs}
                clears={["q", "unit", "show", "sort"]}
              />
              <SearchBox label={showsMembers ? "Search members" : "Search transactions"} />
              {showsMembers && mayBeHeldAtUnit(role.name) && <UnitFilter />}
              {showsMembers && (
                <Choices label="Members shown" param="show" choices={MEMBER_FILTERS} />
              )}
              <span className="ml-auto">
                {showsMembers && mayAssign && (
                  <DialogButton
                    look="primary"
                    icon={<Plus />}
                    label="Assign"
                    title={`Assign people to ${label}`}
                  >
                    <AssignForm role={ref} />
                  </DialogButton>
                )}
                {!showsMembers && mayEdit && (
                  <DialogButton
                    look="primary"
                    icon={<Plus />}
                    label="Allocate"
                    title={`Allocate transactions to ${label}`}
                  >
                    <AllocateForm to={ref} />
                  </DialogButton>
                )}
              </span>
            </Toolbar>
            {showsMembers ? (
              <RoleMembers
                role={ref}
                page={await listMembers(caller, role, query)}
                query={query}
                mayAssign={mayAssign}
              />
            ) : (
              <RoleTransactions
                page={await listRoleTransactions(caller, role, query)}
                isFiltered={Boolean(query.q)}
                mayEdit={mayEdit}
              />
            )}
          </Card>
        </Columns>
      </WithHistory>
    </Screen>
  );
}
