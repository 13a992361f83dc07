"use client";

import { TriangleAlert } from "lucide-react";
import { useState } from "react";
import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/model/changes";
import { isoOf } from "@/lib/engine/model/instants";
import type { Ref } from "@/lib/engine/model/types";
import type { AssignmentView } from "@/lib/features/policy/users";
import { Picker } from "../policy/picker";
import { InstantField } from "../ui/instant-field";
import { namesOf } from "./assignment-names";
import { ChangeForm } from "./change-form";
import { namesOnlyIn, NO_REFS, useEdits } from "./edits";
import type { Edits } from "./edits";
import { needsUnit, UnitField } from "./unit-field";

export function PeriodFields({
  bind,
}: Pick<Edits<Record<"from" | "until", string>>, "bind">): ReactNode {
  const [opened] = useState(() => Date.now());
  const hasPassed = Date.parse(bind("until").value) <= opened;
  return (
    <div className="grid gap-4 sm:grid-cols-2">
      <InstantField
        label="From"
        optional
        edge="start"
        hint="Empty means at once."
        {...bind("from")}
      />
      <InstantField
        label="Until"
        optional
        edge="end"
        hint="Empty means no end."
        {...bind("until")}
      />
      {hasPassed && (
        <p className="flex gap-1.5 font-medium text-warn sm:col-span-2">
          <TriangleAlert className="mt-0.5" /> This end has already passed.
        </p>
      )}
    </div>
  );
}

export function ExceptField({
  role,
  ...control
}: {
  role: Ref;
  value: readonly Ref[];
  onChange: (refs: Ref[]) => void;
}): ReactNode {
  return (
    <Picker
      label="Exclude transactions"
      kind="transaction"
      heldBy={role.id}
      optional
      hint="They get the role without these, as a trainee might."
      {...control}
    />
  );
}

interface AssignFormProps {
  /** What is already settled. The form asks for the rest. */
  readonly user?: Ref;
  readonly role?: Ref;
  readonly unit?: Ref;
}

/** Gives roles to people, at a unit or everywhere. */
export function AssignForm(given: AssignFormProps): ReactNode {
  const { fields, bind } = useEdits({
    users: given.user ? [given.user] : NO_REFS,
    roles: given.role ? [given.role] : NO_REFS,
    unit: given.unit?.name ?? "",
    from: "",
    until: "",
    except: NO_REFS,
  });
  const { users, roles, unit, from, until } = fields;
  const onlyRole = roles.length === 1 ? roles[0] : undefined;
  const terms = {
    unit: unit || null,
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
  const isReady = changes.length > 0 && (unit !== "" || !needsUnit(roles));
  return (
    <ChangeForm changes={isReady ? changes : null} submit="Assign" done="Assigned">
      {!given.user && <Picker label="Users" kind="user" {...bind("users")} />}
      {!given.role && (
        // Restrictions belong to one role. While any are chosen, picking another role replaces it,
        // so that they are not silently dropped.
        <Picker
          label="Roles"
          kind="role"
          builtIns={!given.unit}
          value={roles}
          onChange={(refs) =>
            bind("roles").onChange(fields.except.length > 0 ? refs.slice(-1) : refs)
          }
        />
      )}
      {!given.unit && <UnitField roles={roles} {...bind("unit")} />}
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
  const names = namesOf(assignment);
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
