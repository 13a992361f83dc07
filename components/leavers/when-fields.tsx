"use client";

import type { ReactNode } from "react";
import { RadioCards } from "../ui/field";
import { InstantField } from "../ui/instant-field";

interface WhenFieldsProps {
  /** Null for now, and empty until a day is typed. Otherwise an ISO instant. */
  readonly value: string | null;
  readonly onChange: (value: string | null) => void;
  /** The label of the date. */
  readonly label: string;
  readonly edge: "start" | "end";
  /** What each choice means. */
  readonly now: string;
  readonly later: string;
}

export function WhenFields({ value, onChange, now, later, ...field }: WhenFieldsProps): ReactNode {
  return (
    <>
      <RadioCards
        label="When"
        columns={2}
        value={value === null ? "now" : "later"}
        onChange={(choice) => onChange(choice === "now" ? null : "")}
        options={{
          now: { title: "Now", detail: now },
          later: { title: "On a day", detail: later },
        }}
      />
      {value !== null && <InstantField {...field} value={value} onChange={onChange} />}
    </>
  );
}
