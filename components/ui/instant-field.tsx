"use client";

import { useState } from "react";
import type { ReactNode } from "react";
import { instantAt, startOfDay } from "@/lib/base/days";
import { clockOf, startsDay } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import { Field } from "./field";
import type { Controlled, Labelled } from "./field";
import { useZone } from "./time";

/**
 * Where in its day a date without a time falls. A day always counts in full: a period runs from
 * the `start` of its first day to the `end` of its last. `last` is the day's last millisecond, for
 * fields that include their instant.
 */
export type DayEdge = "start" | "end" | "last";

interface Typed {
  readonly day: string;
  readonly time: string;
}

function typedFor(value: string, edge: DayEdge, zone: Zone): Typed {
  const instant = Date.parse(value);
  if (Number.isNaN(instant)) return { day: "", time: "" };
  if (!startsDay(edge === "last" ? instant + 1 : instant, zone)) return clockOf(instant, zone);
  return { day: clockOf(edge === "end" ? instant - 1 : instant, zone).day, time: "" };
}

function valueOf({ day, time }: Typed, edge: DayEdge, zone: Zone): string {
  if (!day) return "";
  const instant = time
    ? instantAt(day, time, zone)
    : startOfDay(day, zone, edge === "start" ? 0 : 1) - (edge === "last" ? 1 : 0);
  return new Date(instant).toISOString();
}

interface InstantInputsProps extends Controlled {
  readonly label: string;
  readonly edge: DayEdge;
  readonly required?: boolean;
  readonly id?: string;
}

/** A date, and once there is one an optional time, in the reader's zone. `value` is ISO, or empty. */
export function InstantInputs({
  label,
  edge,
  value,
  onChange,
  ...input
}: InstantInputsProps): ReactNode {
  const zone = useZone();
  // What was typed is kept, as 00:00 on one day would otherwise turn into the end of the day before.
  const [state, setState] = useState({ seen: value, typed: typedFor(value, edge, zone) });
  if (state.seen !== value) {
    const isOwn = valueOf(state.typed, edge, zone) === value;
    setState({ seen: value, typed: isOwn ? state.typed : typedFor(value, edge, zone) });
  }
  const { day, time } = state.typed;
  function set(typed: Typed): void {
    setState({ seen: value, typed });
    onChange(valueOf(typed, edge, zone));
  }
  return (
    <div className="flex min-w-0 gap-1.5">
      <input
        type="date"
        max="9998-12-31"
        className="control min-w-34 px-2"
        value={day}
        onChange={({ target }) => set({ day: target.value, time: target.value && time })}
        {...input}
      />
      {day && (
        <input
          type="time"
          aria-label={`${label}, time in ${zone}`}
          title={`Optional, in ${zone}. Without a time, the whole day counts.`}
          className="control w-auto shrink-0 px-2"
          value={time}
          onChange={({ target }) => set({ day, time: target.value })}
        />
      )}
    </div>
  );
}

export function InstantField({
  value,
  onChange,
  edge,
  hint,
  ...labelled
}: Labelled & Controlled & { readonly edge: DayEdge }): ReactNode {
  const zone = useZone();
  const meaning = `${edge === "start" ? "From the start" : "To the end"} of the day in ${zone}.`;
  const hasTime = typedFor(value, edge, zone).time !== "";
  return (
    <Field {...labelled} hint={value || !hint ? (hasTime ? `Time in ${zone}.` : meaning) : hint}>
      {(ids) => (
        <InstantInputs
          label={labelled.label}
          edge={edge}
          required={!labelled.optional}
          value={value}
          onChange={onChange}
          {...ids}
        />
      )}
    </Field>
  );
}
