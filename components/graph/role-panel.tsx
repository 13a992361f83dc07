"use client";

import { Copy, Pencil, Plus, Trash2, X } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import type { Ref } from "@/lib/engine/model/types";
import type { GraphRole } from "@/lib/features/authoring/graph-role";
import type { Truncated } from "@/lib/features/views/refs";
import { AllocateForm } from "../forms/allocation-forms";
import { ChangeForm } from "../forms/change-form";
import { CloneRoleForm, EditRoleForm, InheritanceForm } from "../forms/role-forms";
import { Name } from "../policy/name";
import { Names } from "../policy/names";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { DialogButton } from "../ui/dialog";

interface SectionProps {
  readonly title: string;
  readonly refs: Truncated<Ref>;
  readonly add: ReactNode;
  readonly removal: (name: string) => [label: string, change: Change];
  readonly onEdit: (change: Change) => void;
  readonly note?: string;
}

function Section({ title, refs, add, removal, onEdit, note }: SectionProps): ReactNode {
  return (
    <section aria-label={title} className="border-t py-2">
      <header className="flex items-center pr-2 pl-4">
        <h3 className="flex-1 text-xs font-medium text-soft">{title}</h3>
        {add}
      </header>
      <ul>
        {refs.items.map((ref) => {
          const [label, change] = removal(ref.name);
          return (
            <li key={ref.id} className="flex items-center gap-1 pr-2 pl-4">
              <span className="min-w-0 flex-1 py-1">
                <Name of={ref} />
              </span>
              <Button look="quiet" size="icon" aria-label={label} onClick={() => onEdit(change)}>
                <X />
              </Button>
            </li>
          );
        })}
      </ul>
      <p className="px-4 text-xs text-soft empty:hidden">
        {refs.total > refs.items.length &&
          `${(refs.total - refs.items.length).toLocaleString("en")} more. `}
        {refs.total === 0 && "None. "}
        {note}
      </p>
    </section>
  );
}

interface RolePanelProps {
  readonly view: GraphRole;
  readonly onEdit: (change: Change) => void;
  readonly onClose: () => void;
}

/** Forms for everything that dragging can do, and more. */
export function RolePanel({ view, onEdit, onClose }: RolePanelProps): ReactNode {
  const { id, name, description } = view.role;
  const ref: Ref = { kind: "role", id, name };
  const relatives = (side: "senior" | "junior", title: string): ReactNode => (
    <Section
      title={title}
      refs={view[`${side}s`]}
      onEdit={onEdit}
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
      <Section
        title="Direct transactions"
        refs={view.transactions}
        note={view.inherited > 0 ? `It inherits ${plural(view.inherited, "other")}.` : undefined}
        onEdit={onEdit}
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
      />
    </>
  );
}
