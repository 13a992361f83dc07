"use client";

import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Change } from "@/lib/engine/model/changes";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Violation } from "@/lib/engine/model/types";
import type { Truncated } from "@/lib/features/views/refs";
import { Button } from "../ui/button";
import { keyOfNames, namesOf, roleInWords } from "./assignment-names";
import type { AssignmentNames } from "./assignment-names";
import { ExceptionFields, isComplete, NO_TERMS } from "./exception-fields";
import type { ExceptionTerms } from "./exception-fields";

/** What the administrator adds to a refused change, to be made in the same step. */
export interface Remedies {
  readonly removals: readonly AssignmentNames[];
  readonly excepted: readonly { user: string; rule: string }[];
  readonly terms: ExceptionTerms;
}

export const NO_REMEDIES: Remedies = { removals: [], excepted: [], terms: NO_TERMS };

export function changesOf({ removals, excepted, terms }: Remedies): Change[] {
  return [
    ...removals.map((names): Change => ({ op: "deassignUser", ...names })),
    ...(isComplete(terms) ? excepted : []).map((names): Change => ({
      op: "grantException",
      ...names,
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
function removalsFor({ user, held }: Violation, changes: readonly Change[]): AssignmentNames[] {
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
    .filter((names) => !touched.has(keyOfNames(names)));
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
  if (violations.length === 0) return null;
  const removals = [
    ...new Map(
      violations
        .flatMap((found) => removalsFor(found, changes))
        .map((each) => [keyOfNames(each), each]),
    ).values(),
  ];
  const excepted = violations.map(({ user, rule }) => ({ user: user.name, rule: rule.name }));
  const offer = "h-auto! min-h-7 max-w-full py-1 whitespace-normal!";
  return (
    <div className="flex flex-wrap gap-1.5 pt-1">
      {children}
      {removals.length <= MAX_REMOVALS &&
        removals.map((removal) => (
          <Button
            key={keyOfNames(removal)}
            size="small"
            className={offer}
            onClick={() => onChange({ ...remedies, removals: [...remedies.removals, removal] })}
          >
            Also remove {removal.user} from {roleInWords(removal)}
          </Button>
        ))}
      {violations.length === problems.total && remedies.excepted.length === 0 && (
        <Button size="small" onClick={() => onChange({ ...remedies, excepted })}>
          Grant {violations.length === 1 ? "an exception" : plural(violations.length, "exception")}…
        </Button>
      )}
    </div>
  );
}

export function ChosenRemedies({ remedies, onChange }: RemediesProps): ReactNode {
  const { removals, excepted, terms } = remedies;
  if (removals.length + excepted.length === 0) return null;
  return (
    <section
      aria-label="In the same step"
      className="space-y-3 rounded-lg border border-edge p-3.5"
    >
      <div className="flex items-start gap-2">
        <ul className="min-w-0 flex-1 font-medium">
          {removals.map((removal) => (
            <li key={keyOfNames(removal)}>
              Also remove {removal.user} from {roleInWords(removal)}
            </li>
          ))}
          {excepted.length > 0 && (
            <li>
              Also grant an exception to {[...new Set(excepted.map(({ user }) => user))].join(", ")}
            </li>
          )}
        </ul>
        <Button size="small" className="-my-1" onClick={() => onChange(NO_REMEDIES)}>
          Undo
        </Button>
      </div>
      {excepted.length > 0 && (
        <ExceptionFields
          terms={terms}
          onChange={(typed) => onChange({ ...remedies, terms: typed })}
        />
      )}
    </section>
  );
}
