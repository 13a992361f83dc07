"use client";

import { Copy, Pencil, Plus, Trash2, X } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import type { Ref } from "@/lib/engine/model/types";
import type { GraphRole, RoleLists } from "@/lib/features/authoring/graph-role";
import type { Truncated } from "@/lib/features/views/refs";
import { AllocateForm } from "../forms/allocation-forms";
import { ChangeForm } from "../forms/change-form";
import { CloneRoleForm, EditRoleForm, InheritanceForm } from "../forms/role-forms";
import { Name } from "../policy/name";
import { Names } from "../policy/names";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { DialogButton } from "../ui/dialog";

const AT_A_TIME = 100;
export const FIRST_LISTS: RoleLists = { search: "", limit: 30 };

interface SectionProps {
  readonly title: string;
  readonly refs: Truncated<Ref>;
  readonly add: ReactNode;
  readonly removal: (name: string) => [label: string, change: Change];
  readonly onEdit: (change: Change) => void;
  readonly onMore: () => void;
  readonly note?: string;
  readonly children?: ReactNode;
}

function Section({
  title,
  refs,
  add,
  removal,
  onEdit,
  onMore,
  note,
  children,
}: SectionProps): ReactNode {
  const more = refs.total - refs.items.length;
  return (
    <section aria-label={title} className="border-t py-2">
      <header className="flex items-center pr-2 pl-4">
        <h3 className="flex-1 text-xs font-medium text-soft">{title}</h3>
        {add}
      </header>
      {children}
      <ul>
        {refs.items.map((ref) => {
          const [label, change] = removal(ref.name);
          return (
            <li key={ref.id} className="flex items-center gap-1 pr-2 pl-4">
              <span className="min-w-0 flex-1 py-1 wrap-anywhere">
                <Name of={ref} />
              </span>
              <Button look="quiet" size="icon" aria-label={label} onClick={() => onEdit(change)}>
                <X />
              </Button>
            </li>
          );
        })}
      </ul>
      {more > 0 && (
        <Button look="quiet" size="small" className="mx-2 my-1" onClick={onMore}>
          {more > AT_A_TIME
            ? `Show ${AT_A_TIME} of ${more.toLocaleString("en")} more`
            : `Show ${more} more`}
        </Button>
      )}
      <p className="px-4 text-xs text-soft empty:hidden">
        {refs.total === 0 && "None. "}
        {note}
      </p>
    </section>
  );
}

interface RolePanelProps {
  readonly view: GraphRole;
  /** The roles on screen that a rule keeps apart from this one. */
  readonly conflicts: readonly { readonly role: string; readonly rule: string }[];
  readonly lists: RoleLists;
  readonly onLists: (lists: RoleLists) => void;
  readonly onEdit: (change: Change) => void;
  readonly onClose: () => void;
}

/** Forms for everything that dragging can do, and more. */
export function RolePanel(props: RolePanelProps): ReactNode {
  const { view, conflicts, lists, onLists, onEdit, onClose } = props;
  const onMore = (): void => onLists({ ...lists, limit: lists.limit + AT_A_TIME });
  const { id, name, description } = view.role;
  const ref: Ref = { kind: "role", id, name };
  const relatives = (side: "senior" | "junior", title: string): ReactNode => (
    <Section
      title={title}
      refs={view[`${side}s`]}
      onEdit={onEdit}
      onMore={onMore}
      add={
        <DialogButton
          size="icon"
          icon={<Plus />}
          label={`Add a ${side}`}
          title={`Add a ${side} of ${name}`}
        >
          <InheritanceForm role={name} adds={side} />
        </DialogButton>
      }
      removal={(other) => {
        const link = { senior: name, junior: name, [side]: other };
        return [
          `Stop ${link.senior} inheriting ${link.junior}`,
          { op: "deleteInheritance", ...link },
        ];
      }}
    />
  );

  return (
    <>
      <header className="space-y-2 py-3 pr-2 pl-4">
        <div className="flex items-start gap-1">
          <h2 tabIndex={-1} className="min-w-0 flex-1 py-0.5 text-base font-semibold outline-none!">
            <Name of={ref} />
          </h2>
          <Button look="quiet" size="icon" aria-label="Close the panel" onClick={onClose}>
            <X />
          </Button>
        </div>
        {description && <p className="pr-2 text-soft">{description}</p>}
        <div className="flex gap-1.5">
          <DialogButton size="small" icon={<Pencil />} label="Edit" title={`Edit ${name}`}>
            <EditRoleForm role={view.role} owner={view.owner} />
          </DialogButton>
          <DialogButton size="small" icon={<Copy />} label="Clone" title={`Clone ${name}`}>
            <CloneRoleForm original={ref} />
          </DialogButton>
          <DialogButton
            size="small"
            look="quiet"
            icon={<Trash2 />}
            label="Delete"
            title={`Delete ${name}`}
          >
            <ChangeForm
              changes={[{ op: "deleteRole", role: name }]}
              submit="Delete role"
              done="Role deleted"
              isDestructive
            />
          </DialogButton>
        </div>
        {view.broken.length > 0 && (
          <Callout tone="warn" title="Breaks a rule by itself">
            <p>
              <Names of={view.broken} />
            </p>
          </Callout>
        )}
      </header>
      {relatives("senior", "Seniors")}
      {relatives("junior", "Juniors")}
      {conflicts.length > 0 && (
        <section aria-label="Conflicts with" className="space-y-1.5 border-t px-4 py-3">
          <h3 className="text-xs font-medium text-soft">Conflicts with</h3>
          {conflicts.map(({ role, rule }) => (
            <p key={role} className="wrap-anywhere">
              <bdi>{role}</bdi> <bdi className="text-xs text-soft">{rule}</bdi>
            </p>
          ))}
        </section>
      )}
      <Section
        title="Direct transactions"
        refs={view.transactions}
        note={view.inherited > 0 ? `It inherits ${plural(view.inherited, "other")}.` : undefined}
        onEdit={onEdit}
        onMore={onMore}
        add={
          <DialogButton
            size="icon"
            icon={<Plus />}
            label="Allocate"
            title={`Allocate transactions to ${name}`}
          >
            <AllocateForm to={ref} />
          </DialogButton>
        }
        removal={(transaction) => [
          `Take ${transaction} from ${name}`,
          { op: "deallocateTransaction", role: name, transaction },
        ]}
      >
        {view.direct > FIRST_LISTS.limit && (
          <div className="px-4 py-1">
            <input
              type="search"
              aria-label="Search its transactions"
              placeholder={`Search ${plural(view.direct, "transaction")}`}
              className="control"
              value={lists.search}
              onChange={({ target }) => onLists({ ...lists, search: target.value })}
            />
          </div>
        )}
      </Section>
    </>
  );
}
