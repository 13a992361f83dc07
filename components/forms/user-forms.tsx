"use client";

import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/model/changes";
import type { User } from "@/lib/engine/model/types";
import { overlapOf } from "@/lib/features/bulk/copy-period";
import { OnePicker, Picker } from "../policy/picker";
import { Checkbox, TextField } from "../ui/field";
import { PeriodFields } from "./assignment-forms";
import { ChangeForm } from "./change-form";
import { NO_REFS, useEdits } from "./edits";
import type { Edits } from "./edits";
import { needsUnit, UnitField } from "./unit-field";
import { useSameAccess } from "./use-same-access";

type Detail = "name" | "displayName" | "email" | "title" | "department" | "manager";

function DetailFields({ bind }: Pick<Edits<Record<Detail, string>>, "bind">): ReactNode {
  return (
    <>
      <TextField
        label="User name"
        hint="What they sign in with, and what applications call them."
        {...bind("name")}
      />
      <div className="grid gap-4 sm:grid-cols-2">
        <TextField label="Full name" optional {...bind("displayName")} />
        <TextField label="Email" optional inputMode="email" {...bind("email")} />
        <TextField label="Title" optional {...bind("title")} />
        <TextField label="Department" optional {...bind("department")} />
      </div>
      <OnePicker label="Manager" kind="user" optional {...bind("manager")} />
    </>
  );
}

export function JoinForm(): ReactNode {
  const { fields, bind } = useEdits({
    name: "",
    displayName: "",
    email: "",
    title: "",
    department: "",
    manager: "",
    roles: NO_REFS,
    unit: "",
    from: "",
    until: "",
  });
  const { name: user, manager, roles, unit, from, until, ...details } = fields;
  const { copies, picker, list } = useSameAccess(null);
  const changes: Change[] = [
    { op: "addUser", user, ...details, manager: manager || null, expect: "new" },
    ...(copies ?? []).map((copy) => ({ ...copy, user, ...overlapOf(copy, { from, until }) })),
    ...roles.map((role): Change => ({
      op: "assignUser",
      expect: "new",
      user,
      role: role.name,
      unit: unit || null,
      from: from || null,
      until: until || null,
    })),
  ];
  return (
    <ChangeForm
      changes={user.trim() && copies && (unit || !needsUnit(roles)) ? changes : null}
      submit="Add user"
      done="User added"
      repeats
      next="/users/"
    >
      <DetailFields bind={bind} />
      <Picker label="Roles" kind="role" builtIns optional {...bind("roles")} />
      {roles.length > 0 && <UnitField roles={roles} {...bind("unit")} />}
      {picker}
      {list}
      {changes.length > 1 && <PeriodFields bind={bind} />}
    </ChangeForm>
  );
}

export function EditUserForm({ user, manager }: { user: User; manager: string }): ReactNode {
  const { fields, changed, bind } = useEdits({
    name: user.name,
    displayName: user.displayName ?? "",
    email: user.email ?? "",
    title: user.title ?? "",
    department: user.department ?? "",
    manager,
    enabled: user.enabled,
  });
  const edits = { ...changed, manager: changed.manager === "" ? null : changed.manager };
  const isReady = fields.name.trim() && Object.keys(changed).length > 0;
  return (
    <ChangeForm
      changes={isReady ? [{ op: "updateUser", user: user.name, ...edits }] : null}
      submit="Save"
      done="User saved"
    >
      <DetailFields bind={bind} />
      <Checkbox checked={fields.enabled} onChange={bind("enabled").onChange}>
        <span className="font-medium">Enabled</span>
        <span className="block text-xs text-soft">
          A disabled user keeps their assignments, and is denied everything.
        </span>
      </Checkbox>
    </ChangeForm>
  );
}
