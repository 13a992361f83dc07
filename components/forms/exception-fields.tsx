import type { ReactNode } from "react";
import type { Violation } from "@/lib/engine/model/types";
import { Names } from "../policy/names";
import { Callout } from "../ui/callout";
import { TextField } from "../ui/field";
import { InstantField } from "../ui/instant-field";

export interface ExceptionTerms {
  readonly until: string;
  readonly reason: string;
  readonly control: string;
}

export const NO_TERMS: ExceptionTerms = { until: "", reason: "", control: "" };

export function isComplete({ until, reason, control }: ExceptionTerms): boolean {
  return [until, reason, control].every((term) => term.trim() !== "");
}

export function ExceptionFields({
  terms,
  onChange,
}: {
  terms: ExceptionTerms;
  onChange: (terms: ExceptionTerms) => void;
}): ReactNode {
  return (
    <>
      <TextField
        label="Why it is needed"
        value={terms.reason}
        onChange={(reason) => onChange({ ...terms, reason })}
      />
      <TextField
        label="Mitigating control"
        hint="What guards against misuse meanwhile, such as a weekly review."
        value={terms.control}
        onChange={(control) => onChange({ ...terms, control })}
      />
      <InstantField
        label="Last day"
        edge="end"
        value={terms.until}
        onChange={(until) => onChange({ ...terms, until })}
      />
    </>
  );
}

/** What happens to someone whose exception lapses while they are still in the conflict. */
export function LapseWarning({ violations }: { violations: readonly Violation[] }): ReactNode {
  const held = violations.flatMap(({ held }) => held.map(({ member }) => member));
  const members = [...new Map(held.map((member) => [member.id, member])).values()];
  return (
    <Callout tone="warn" title="A lapse also takes away their own job">
      <p>
        If the conflict outlasts the exception, an enforced rule denies them <Names of={members} />,
        even what they had before. That lasts until someone resolves the conflict.
      </p>
    </Callout>
  );
}
