import type { ReactNode } from "react";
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
