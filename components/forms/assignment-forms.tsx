"use client";

import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/model/changes";
import { isoOf } from "@/lib/engine/model/instants";
import type { Ref } from "@/lib/engine/model/types";
import type { AssignmentView } from "@/lib/features/policy/users";
import { Picker } from "../policy/picker";
import { InstantField } from "../ui/field";
import { ChangeForm } from "./change-form";
import { namesOnlyIn, NO_REFS, useEdits } from "./edits";
import type { Edits } from "./edits";

export function PeriodFields({
  bind,
}: Pick<Edits<Record<"from" | "until", string>>, "bind">): ReactNode {
  return (
    <div className="grid gap-4 sm:grid-cols-2">
      <InstantField label="From" optional hint="In UTC. Empty means at once." {...bind("from")} />
      <InstantField
        label="Until"
        optional
        hint="Access stops at this instant."
        {...bind("until")}
      />
    </div>
  );
}

function ExceptField({
  role,
  ...control
}: {
  role: Ref;
  value: readonly Ref[];
  onChange: (refs: Ref[]) => void;
}): ReactNode {
  return (
    <Picker
      label="Except"
      kind="transaction"
      heldBy={role.id}
      optional
      hint="Transactions of the role that are withheld, as from a trainee."
      {...control}
    />
  );
}

/** Gives roles to a user, or members to a role. */
export function AssignForm({ to }: { to: Ref }): ReactNode {
  const { fields, bind } = useEdits({ picked: NO_REFS, from: "", until: "", except: NO_REFS });
  const { picked, from, until } = fields;
  const roles = to.kind === "role" ? [to] : picked;
  const users = to.kind === "user" ? [to] : picked;
  const onlyRole = roles.length === 1 ? roles[0] : undefined;
  const terms = {
    from: from || null,
    until: until || null,
    except: onlyRole ? fields.except.map(({ name }) => name) : [],
  };
  const changes = users.flatMap((user) =>
    roles.map((role): Change => ({
      op: "assignUser",
      user: user.name,
      role: role.name,
      ...terms,
      expect: "new",
    })),
  );
  const control = bind("picked");
  return (
    <ChangeForm changes={picked.length > 0 ? changes : null} submit="Assign" done="Assigned">
      {to.kind === "user" ? (
        // Restrictions belong to one role. While any are chosen, picking another role replaces it,
        // so that they are not silently dropped.
        <Picker
          label="Roles"
          kind="role"
          builtIns
          value={picked}
          onChange={(refs) => control.onChange(fields.except.length > 0 ? refs.slice(-1) : refs)}
        />
      ) : (
        <Picker label="Users" kind="user" {...control} />
      )}
      <PeriodFields bind={bind} />
      {onlyRole && <ExceptField role={onlyRole} {...bind("except")} />}
    </ChangeForm>
  );
}

export function EditAssignmentForm({ assignment }: { assignment: AssignmentView }): ReactNode {
  const { fields, start, changed, bind } = useEdits({
    from: isoOf(assignment.from) ?? "",
    until: isoOf(assignment.until) ?? "",
    except: assignment.except,
  });
  const names = { user: assignment.user.name, role: assignment.role.name };
  const cleared = (typed: string | undefined): string | null | undefined =>
    typed === "" ? null : typed;
  const changes: Change[] = [
    {
      op: "assignUser",
      ...names,
      from: cleared(changed.from),
      until: cleared(changed.until),
      expect: "existing",
    },
    ...namesOnlyIn(fields.except, start.except).map((transaction): Change => ({
      op: "addRestriction",
      ...names,
      transaction,
    })),
    ...namesOnlyIn(start.except, fields.except).map((transaction): Change => ({
      op: "deleteRestriction",
      ...names,
      transaction,
    })),
  ];
  return (
    <ChangeForm
      changes={Object.keys(changed).length > 0 ? changes : null}
      submit="Save"
      done="Assignment saved"
    >
      <PeriodFields bind={bind} />
      <ExceptField role={assignment.role} {...bind("except")} />
    </ChangeForm>
  );
}
