"use client";

import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { Change, ChangeOf } from "@/lib/engine/model/changes";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Violation } from "@/lib/engine/model/types";
import type { Truncated } from "@/lib/features/views/refs";
import { Button } from "../ui/button";
import { ExceptionFields, isComplete, NO_TERMS } from "./exception-fields";
import type { ExceptionTerms } from "./exception-fields";

/** What the administrator adds to a refused change, to be made in the same step. */
export interface Remedies {
  readonly removals: readonly ChangeOf<"deassignUser">[];
  readonly excepted: readonly { user: string; rule: string }[];
  readonly terms: ExceptionTerms;
}

export const NO_REMEDIES: Remedies = { removals: [], excepted: [], terms: NO_TERMS };

export function changesOf({ removals, excepted, terms }: Remedies): Change[] {
  return [
    ...removals,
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
function removalsFor(
  { user, held }: Violation,
  changes: readonly Change[],
): ChangeOf<"deassignUser">[] {
  const assigned = new Set(
    held.flatMap(({ paths }) => paths.flatMap(([first]) => first?.name ?? [])),
  );
  return [...assigned]
    .filter(
      (role) =>
        !changes.some(
          (change) =>
            "user" in change &&
            "role" in change &&
            change.user.trim() === user.name &&
            change.role === role,
        ),
    )
    .map((role) => ({ op: "deassignUser", user: user.name, role }));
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
        .map((each) => [`${each.user}\n${each.role}`, each]),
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
            key={`${removal.user}\n${removal.role}`}
            size="small"
            className={offer}
            onClick={() => onChange({ ...remedies, removals: [...remedies.removals, removal] })}
          >
            Also remove {removal.user} from {removal.role}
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
          {removals.map(({ user, role }) => (
            <li key={`${user}\n${role}`}>
              Also remove {user} from {role}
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
