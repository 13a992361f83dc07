"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/changes";
import type { Role } from "@/lib/engine/model";
import { Picker } from "../policy/picker";
import { TextArea, TextField } from "../ui/field";
import { ChangeForm } from "./change-form";
import { NO_REFS, useEdits } from "./edits";

export function NewRoleForm(): ReactNode {
  const { fields, bind } = useEdits({ name: "", description: "", juniors: NO_REFS, transactions: NO_REFS });
  const { name: role, description, juniors, transactions } = fields;
  const changes: Change[] = [
    { op: "addRole", role, description, expect: "new" },
    ...juniors.map(({ name }): Change => ({ op: "addInheritance", senior: role, junior: name })),
    ...transactions.map(({ name }): Change => ({ op: "allocateTransaction", role, transaction: name })),
  ];
  return (
    <ChangeForm changes={role.trim() ? changes : null} submit="Create role" done="Role created" next="/roles/">
      <TextField label="Name" {...bind("name")} />
      <TextArea label="Description" optional {...bind("description")} />
      <Picker
        label="Inherits from"
        kind="role"
        optional
        hint="It gets every transaction of these junior roles."
        {...bind("juniors")}
      />
      <Picker label="Own transactions" kind="transaction" optional {...bind("transactions")} />
    </ChangeForm>
  );
}

export function EditRoleForm({ role }: { role: Role }): ReactNode {
  const { fields, changed, bind } = useEdits({ name: role.name, description: role.description ?? "" });
  const isReady = fields.name.trim() && Object.keys(changed).length > 0;
  return (
    <ChangeForm
      changes={isReady ? [{ op: "updateRole", role: role.name, ...changed }] : null}
      submit="Save"
      done="Role saved"
    >
      <TextField label="Name" {...bind("name")} />
      <TextArea label="Description" optional {...bind("description")} />
    </ChangeForm>
  );
}

export function InheritanceForm({ role, adds }: { role: string; adds: "senior" | "junior" }): ReactNode {
  const [picked, setPicked] = useState(NO_REFS);
  const changes = picked.map(({ name }): Change => ({
    op: "addInheritance",
    senior: role,
    junior: role,
    [adds]: name,
  }));
  return (
    <ChangeForm changes={picked.length > 0 ? changes : null} submit="Add" done="Inheritance added">
      <Picker
        label={adds === "senior" ? "Senior roles" : "Junior roles"}
        kind="role"
        value={picked}
        onChange={setPicked}
      />
    </ChangeForm>
  );
}
