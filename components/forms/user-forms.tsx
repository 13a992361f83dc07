"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import type { Ref, User } from "@/lib/engine/model/types";
import { Picker } from "../policy/picker";
import { Checkbox, TextField } from "../ui/field";
import { PeriodFields } from "./assignment-forms";
import { ChangeForm } from "./change-form";
import { namesOnlyIn, NO_REFS, useEdits } from "./edits";
import type { Edits } from "./edits";

function DetailFields({
  bind,
}: Pick<Edits<Record<"name" | "displayName" | "email", string>>, "bind">): ReactNode {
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
      </div>
    </>
  );
}

export function JoinForm(): ReactNode {
  const { fields, bind } = useEdits({
    name: "",
    displayName: "",
    email: "",
    roles: NO_REFS,
    from: "",
    until: "",
  });
  const { name: user, displayName, email, roles, from, until } = fields;
  const changes: Change[] = [
    { op: "addUser", user, displayName, email, expect: "new" },
    ...roles.map((role): Change => ({
      op: "assignUser",
      user,
      role: role.name,
      from: from || null,
      until: until || null,
    })),
  ];
  return (
    <ChangeForm
      changes={user.trim() ? changes : null}
      submit="Add user"
      done="User added"
      next="/users/"
    >
      <DetailFields bind={bind} />
      <Picker label="Roles" kind="role" builtIns optional {...bind("roles")} />
      {roles.length > 0 && <PeriodFields bind={bind} />}
    </ChangeForm>
  );
}

export function EditUserForm({ user }: { user: User }): ReactNode {
  const { fields, changed, bind } = useEdits({
    name: user.name,
    displayName: user.displayName ?? "",
    email: user.email ?? "",
    enabled: user.enabled,
  });
  const isReady = fields.name.trim() && Object.keys(changed).length > 0;
  return (
    <ChangeForm
      changes={isReady ? [{ op: "updateUser", user: user.name, ...changed }] : null}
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

export function ChangeJobForm({ user, held }: { user: string; held: readonly Ref[] }): ReactNode {
  const [kept, setKept] = useState(NO_REFS);
  const [taken, setTaken] = useState(NO_REFS);
  const changes = [
    ...namesOnlyIn(held, [...kept, ...taken]).map((role): Change => ({
      op: "deassignUser",
      user,
      role,
    })),
    ...namesOnlyIn(taken, held).map((role): Change => ({ op: "assignUser", user, role })),
  ];
  return (
    <ChangeForm changes={taken.length > 0 ? changes : null} submit="Change job" done="Job changed">
      <Picker label="New roles" kind="role" builtIns value={taken} onChange={setTaken} />
      {held.length > 0 && (
        <fieldset className="space-y-2">
          <legend className="font-medium">Present roles to keep</legend>
          <p className="text-xs text-soft">Those that you leave unticked are removed.</p>
          {held.map((role) => (
            <Checkbox
              key={role.id}
              checked={kept.some(({ id }) => id === role.id)}
              onChange={(keep) =>
                setKept(keep ? [...kept, role] : kept.filter(({ id }) => id !== role.id))
              }
            >
              {labelOf(role.name)}
            </Checkbox>
          ))}
        </fieldset>
      )}
    </ChangeForm>
  );
}
