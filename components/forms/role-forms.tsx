"use client";

import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/model/changes";
import type { Ref, Role } from "@/lib/engine/model/types";
import { useHasUnits } from "../context/viewer";
import { OnePicker, Picker } from "../policy/picker";
import { Checkbox, TextArea, TextField } from "../ui/field";
import { ChangeForm } from "./change-form";
import { NO_REFS, useEdits } from "./edits";

function DelegableField(control: {
  value: boolean;
  onChange: (value: boolean) => void;
}): ReactNode {
  if (!useHasUnits()) return null;
  return (
    <Checkbox checked={control.value} onChange={control.onChange}>
      <span className="font-medium">Delegable</span>
      <span className="block text-xs text-soft">
        Unit administrators may assign and remove it, within their own units.
      </span>
    </Checkbox>
  );
}

export function NewRoleForm(): ReactNode {
  const { fields, bind } = useEdits({
    name: "",
    description: "",
    juniors: NO_REFS,
    transactions: NO_REFS,
    created: "",
    delegable: false,
  });
  const { name: role, description, juniors, transactions, delegable } = fields;
  const created = fields.created.split("\n").filter((line) => line.trim());
  const changes: Change[] = [
    { op: "addRole", role, description, delegable, expect: "new" },
    ...juniors.map(({ name }): Change => ({ op: "addInheritance", senior: role, junior: name })),
    ...created.map((transaction): Change => ({ op: "addTransaction", transaction, expect: "new" })),
    ...[...transactions.map(({ name }) => name), ...created].map((transaction): Change => ({
      op: "allocateTransaction",
      role,
      transaction,
    })),
  ];
  return (
    <ChangeForm
      changes={role.trim() ? changes : null}
      submit="Create role"
      done="Role created"
      repeats
      next="/roles/"
    >
      <TextField label="Name" {...bind("name")} />
      <TextArea label="Description" optional {...bind("description")} />
      <Picker
        label="Inherits from"
        kind="role"
        optional
        hint="These are its juniors. It gets all of their transactions."
        {...bind("juniors")}
      />
      <Picker label="Direct transactions" kind="transaction" optional {...bind("transactions")} />
      <TextArea
        label="New transactions"
        optional
        hint="Things that this role does, one on each line. They are created with the role."
        {...bind("created")}
      />
      <DelegableField {...bind("delegable")} />
    </ChangeForm>
  );
}

export function EditRoleForm({ role, owner }: { role: Role; owner: string }): ReactNode {
  const { fields, changed, bind } = useEdits({
    name: role.name,
    description: role.description ?? "",
    owner,
    delegable: role.delegable,
  });
  const { owner: chosen, ...details } = changed;
  const changes: Change[] = [{ op: "updateRole", role: role.name, ...details }];
  if (chosen !== undefined)
    changes.unshift({ op: "setRoleOwner", role: role.name, owner: chosen || null });
  const isReady = fields.name.trim() && Object.keys(changed).length > 0;
  return (
    <ChangeForm changes={isReady ? changes : null} submit="Save" done="Role saved">
      <TextField label="Name" {...bind("name")} />
      <TextArea label="Description" optional {...bind("description")} />
      <OnePicker
        label="Owner"
        kind="user"
        optional
        hint="Decides requests for the role, and manages and reviews its members. They get none of its access."
        {...bind("owner")}
      />
      <DelegableField {...bind("delegable")} />
    </ChangeForm>
  );
}

export function InheritanceForm({
  role,
  adds,
}: {
  role: string;
  adds: "senior" | "junior";
}): ReactNode {
  const { fields, bind } = useEdits({ picked: NO_REFS, created: "" });
  const created = fields.created.trim() ? [fields.created] : [];
  const changes = [
    ...created.map((name): Change => ({ op: "addRole", role: name, expect: "new" })),
    ...[...fields.picked.map(({ name }) => name), ...created].map((name): Change => ({
      op: "addInheritance",
      senior: role,
      junior: role,
      [adds]: name,
    })),
  ];
  return (
    <ChangeForm changes={changes.length > 0 ? changes : null} submit="Add" done="Inheritance added">
      <Picker
        label={adds === "senior" ? "Senior roles" : "Junior roles"}
        kind="role"
        {...bind("picked")}
      />
      <TextField label="Or a new role" optional placeholder="Its name" {...bind("created")} />
    </ChangeForm>
  );
}

export function CloneRoleForm({ original }: { original?: Ref }): ReactNode {
  const { fields, bind } = useEdits({ role: original?.name ?? "", name: "" });
  return (
    <ChangeForm
      changes={fields.role && fields.name.trim() ? [{ op: "copyRole", ...fields }] : null}
      submit="Clone"
      done="Role cloned"
      next="/roles/"
    >
      <OnePicker label="Role to clone" kind="role" {...bind("role")} />
      <TextField
        label="Name of the clone"
        hint="It gets the same juniors and transactions, and no members. Rules that name the role won't name it."
        {...bind("name")}
      />
    </ChangeForm>
  );
}
