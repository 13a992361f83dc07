"use client";

import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { labelOf, nameInWords } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Violation } from "@/lib/engine/model/types";
import type { Truncated } from "@/lib/features/views/refs";
import { Button } from "../ui/button";
import { Checkbox } from "../ui/field";
import { keyOfNames, namesOf, roleInWords } from "./assignment-names";
import type { AssignmentNames } from "./assignment-names";
import { endingBy, newRolesIn } from "./exception-ends";
import { ExceptionFields, isComplete, LapseWarning, NO_TERMS } from "./exception-fields";
import type { ExceptionTerms } from "./exception-fields";

interface Removal {
  readonly names: AssignmentNames;
  readonly label: string;
}

/** What the administrator adds to a refused change, to be made in the same step. */
export interface Remedies {
  readonly removals: readonly Removal[];
  readonly excepted: readonly Violation[];
  readonly terms: ExceptionTerms;
  /** The new roles that end when the exceptions do. */
  readonly ending: readonly string[];
}

export const NO_REMEDIES: Remedies = { removals: [], excepted: [], terms: NO_TERMS, ending: [] };

export function withRemedies(asked: readonly Change[], remedies: Remedies): Change[] {
  const { removals, terms, ending } = remedies;
  const excepted = isComplete(terms) ? remedies.excepted : [];
  return [
    ...endingBy(terms.until, ending, asked, excepted),
    ...removals.map(({ names }): Change => ({ op: "deassignUser", ...names })),
    ...excepted.map(({ user, rule }): Change => ({
      op: "grantException",
      user: user.name,
      rule: rule.name,
      ...terms,
    })),
  ];
}

interface RemediesProps {
  readonly remedies: Remedies;
  readonly onChange: (remedies: Remedies) => void;
}

const MAX_REMOVALS = 4;

/** The assignments on a violation's paths, other than those that the change itself makes. */
function removalsFor({ user, held }: Violation, changes: readonly Change[]): Removal[] {
  const touched = new Set(
    changes.flatMap((change) =>
      "user" in change && "role" in change
        ? keyOfNames({ user: change.user.trim(), role: change.role, unit: change.unit ?? null })
        : [],
    ),
  );
  return held
    .flatMap(({ paths, units }) =>
      paths.flatMap(([role], i) => (role ? namesOf({ user, role, unit: units[i] ?? null }) : [])),
    )
    .filter((names) => !touched.has(keyOfNames(names)))
    .map((names) => ({
      names,
      label: `Also remove ${nameInWords(user)} from ${roleInWords(names)}`,
    }));
}

interface RemedyButtonsProps extends RemediesProps {
  readonly problems: Truncated<Problem>;
  readonly changes: readonly Change[];
  readonly children?: ReactNode;
}

export function RemedyButtons({
  problems,
  changes,
  remedies,
  onChange,
  children,
}: RemedyButtonsProps): ReactNode {
  const violations = problems.items.flatMap(({ violation }) => violation ?? []);
  const removals = [
    ...new Map(
      violations
        .flatMap((found) => removalsFor(found, changes))
        .map((each) => [keyOfNames(each.names), each]),
    ).values(),
  ];
  const newRoles = newRolesIn(changes, violations);
  // Of several new roles, only the administrator knows which is the temporary one.
  const exception = { excepted: violations, ending: newRoles.length === 1 ? newRoles : [] };
  const offer = "h-auto! min-h-7 max-w-full py-1 whitespace-normal!";
  return (
    <div className="flex flex-wrap gap-1.5 pt-1">
      {children}
      {removals.length <= MAX_REMOVALS &&
        removals.map((removal) => (
          <Button
            key={keyOfNames(removal.names)}
            size="small"
            className={offer}
            onClick={() => onChange({ ...remedies, removals: [...remedies.removals, removal] })}
          >
            {removal.label}
          </Button>
        ))}
      {violations.length === problems.total && remedies.excepted.length === 0 && (
        <Button size="small" onClick={() => onChange({ ...remedies, ...exception })}>
          Grant {violations.length === 1 ? "an exception" : plural(violations.length, "exception")}…
        </Button>
      )}
    </div>
  );
}

export function ChosenRemedies({
  asked,
  remedies,
  onChange,
}: RemediesProps & { asked: readonly Change[] }): ReactNode {
  const { removals, excepted, terms, ending } = remedies;
  const endWith = (role: string, ends: boolean): void =>
    onChange({
      ...remedies,
      ending: ends ? [...ending, role] : ending.filter((other) => other !== role),
    });
  if (removals.length + excepted.length === 0) return null;
  return (
    <section
      aria-label="In the same step"
      className="space-y-3 rounded-lg border border-edge p-3.5"
    >
      <div className="flex items-start gap-2">
        <ul className="min-w-0 flex-1 font-medium">
          {removals.map((removal) => (
            <li key={keyOfNames(removal.names)}>{removal.label}</li>
          ))}
          {excepted.length > 0 && (
            <li>
              Also grant an exception to{" "}
              {[...new Set(excepted.map(({ user }) => nameInWords(user)))].join(", ")}
            </li>
          )}
        </ul>
        <Button size="small" className="-my-1" onClick={() => onChange(NO_REMEDIES)}>
          Undo
        </Button>
      </div>
      {excepted.length > 0 && (
        <>
          <ExceptionFields
            terms={terms}
            onChange={(typed) => onChange({ ...remedies, terms: typed })}
          />
          <LapseWarning violations={excepted} />
          {newRolesIn(asked, excepted).map((role) => (
            <Checkbox
              key={role}
              checked={ending.includes(role)}
              onChange={(ends) => endWith(role, ends)}
            >
              <span className="font-medium">End {labelOf(role)} with the exception</span>
              <span className="block text-xs text-soft">
                Once the conflict has ended, they keep the rest of their access.
              </span>
            </Checkbox>
          ))}
        </>
      )}
    </section>
  );
}
