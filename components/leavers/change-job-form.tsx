"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import type { Change } from "@/lib/engine/model/changes";
import type { Ref } from "@/lib/engine/model/types";
import type { StaffChange } from "@/lib/features/leavers/staff-change";
import { keyOfNames, roleInWords } from "../forms/assignment-names";
import type { AssignmentNames } from "../forms/assignment-names";
import { NO_REFS, useEdits } from "../forms/edits";
import { ChosenRemedies, NO_REMEDIES, RemedyButtons, withRemedies } from "../forms/remedies";
import { needsUnit, UnitField } from "../forms/unit-field";
import { Picker } from "../policy/picker";
import { Checkbox } from "../ui/field";
import { HandOverFields, handOverOf, NO_SUCCESSOR } from "./hand-over-fields";
import type { HandOverContext } from "./hand-over-fields";
import { StaffChangeForm } from "./staff-change-form";
import { WhenFields } from "./when-fields";

interface ChangeJobFormProps {
  readonly user: Ref;
  /** Their current and future assignments. */
  readonly held: readonly AssignmentNames[];
  readonly context: HandOverContext;
}

const placeOf = ({ role, unit }: AssignmentNames): Omit<AssignmentNames, "user"> => ({
  role,
  unit,
});

export function ChangeJobForm(props: ChangeJobFormProps): ReactNode {
  // As they were when the dialog opened, so that a refresh ends nothing unseen.
  const [{ user, held, context }] = useState(props);
  const { fields, bind } = useEdits({
    at: null as string | null,
    roles: NO_REFS,
    unit: "",
    kept: [] as string[],
    choice: NO_SUCCESSOR,
    remedies: NO_REMEDIES,
  });
  const { at, roles, unit, kept, choice, remedies } = fields;
  const starting = roles.map(({ name }) => ({ user: user.name, role: name, unit: unit || null }));
  const given = starting.map((names): Change => ({ op: "assignUser", ...names, until: null }));
  // A role that is removed as a remedy ends with the old job too, and not at once.
  const removed = remedies.removals.map(({ names }) => keyOfNames(names));
  const isKept = (key: string): boolean => kept.includes(key) && !removed.includes(key);
  const asked: StaffChange = {
    kind: "change-job",
    user: user.id,
    at,
    starting: starting.map(placeOf),
    ending: held.filter((names) => !isKept(keyOfNames(names))).map(placeOf),
    remedies: withRemedies(given, { ...remedies, removals: [] }).filter(
      (change) => !given.includes(change),
    ),
    handOver: handOverOf(context, choice),
  };
  const isReady = at !== "" && roles.length > 0 && (unit !== "" || !needsUnit(roles));
  const keep = (key: string, keeps: boolean): void =>
    bind("kept").onChange(keeps ? [...kept, key] : kept.filter((other) => other !== key));
  const remedy = { remedies, onChange: bind("remedies").onChange };

  return (
    <StaffChangeForm
      asked={isReady ? asked : null}
      submit={at === null ? "Change job" : "Schedule change"}
      done={at === null ? "Job changed" : "The job change is scheduled"}
      remediesFor={(problems) => <RemedyButtons problems={problems} changes={given} {...remedy} />}
    >
      <WhenFields
        label="First day"
        edge="start"
        now="Their roles change at once."
        later="They keep the old job until then."
        {...bind("at")}
      />
      <Picker label="New roles" kind="role" builtIns {...bind("roles")} />
      <UnitField roles={roles} {...bind("unit")} />
      {held.length > 0 && (
        <fieldset className="space-y-2">
          <legend className="font-medium">Present roles to keep</legend>
          <p className="text-xs text-soft">Those that you leave unticked end with the old job.</p>
          {held.map((names) => (
            <Checkbox
              key={keyOfNames(names)}
              checked={isKept(keyOfNames(names))}
              onChange={(keeps) => keep(keyOfNames(names), keeps)}
            >
              {roleInWords(names)}
            </Checkbox>
          ))}
        </fieldset>
      )}
      <HandOverFields context={context} {...bind("choice")} />
      <ChosenRemedies asked={given} {...remedy} />
    </StaffChangeForm>
  );
}
