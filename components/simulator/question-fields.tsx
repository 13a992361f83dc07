"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { findTransactionDetails } from "@/app/actions/simulator";
import { unwrap } from "@/lib/adapters/console/result";
import type { StoryStep } from "@/lib/engine/decisions/story";
import type { NamedKind, Ref } from "@/lib/engine/model/types";
import { DRAFT, useDraft } from "../context/use-draft";
import { useHasUnits } from "../context/viewer";
import { OnePicker, Picker } from "../policy/picker";
import { Checkbox, SelectField, TextField } from "../ui/field";
import { InstantField } from "../ui/instant-field";

/** A question, or a step of a story, as it is being typed. */
export interface QuestionInput {
  readonly user: string;
  readonly roles: readonly string[];
  readonly transaction: string;
  readonly unit: string;
  readonly object: string;
  readonly mode: string;
  readonly record: string;
  readonly properties: readonly [string, string][];
  readonly executed: readonly string[];
  readonly at: string;
}

export const BLANK: QuestionInput = {
  user: "",
  roles: [],
  transaction: "",
  unit: "",
  object: "",
  mode: "",
  record: "",
  properties: [],
  executed: [],
  at: "",
};

export function toStep(
  { user, roles, transaction, unit, object, mode, record, properties, at }: QuestionInput,
  expect: StoryStep["expect"],
): StoryStep {
  const onRecord = record.trim() && {
    record,
    ...(properties.length > 0 && { properties: Object.fromEntries(properties) }),
  };
  const act = transaction && {
    performs: transaction,
    ...(unit && { unit }),
    ...(object && { object }),
    ...(mode && { mode }),
    ...onRecord,
  };
  return { user, ...(roles.length > 0 && { activates: roles }), ...act, ...(at && { at }), expect };
}

export function fromStep({
  user,
  activates = [],
  performs = "",
  unit = "",
  object = "",
  mode = "",
  record = "",
  properties = {},
  at = "",
}: StoryStep): QuestionInput {
  return {
    user,
    roles: activates,
    transaction: performs,
    unit,
    object,
    mode,
    record,
    properties: Object.entries(properties),
    executed: [],
    at,
  };
}

/** The simulator works with names. These made-up ids only let the picker tell its choices apart. */
const refsNamed = (kind: NamedKind, names: readonly string[]): Ref[] =>
  names.map((name, i) => ({ kind, name, id: -1 - i }));

interface QuestionFieldsProps {
  readonly value: QuestionInput;
  readonly onChange: (typed: QuestionInput) => void;
  /** In a story, earlier steps are the history, and a step may only activate roles. */
  readonly inStory?: boolean;
}

export function QuestionFields({ value, onChange, inStory }: QuestionFieldsProps): ReactNode {
  const inDraft = useDraft() !== null;
  const { user, roles, transaction, unit, object, mode, record, properties, executed, at } = value;
  const hasUnits = useHasUnits();
  const set = (changed: Partial<QuestionInput>): void => onChange({ ...value, ...changed });
  const { data } = useQuery({
    queryKey: [DRAFT, "particulars", transaction, inDraft],
    queryFn: () => unwrap(findTransactionDetails(transaction, inDraft)),
    enabled: transaction !== "",
  });
  const access = data?.access ?? [];
  const modes = [
    ...new Set(
      access
        .filter((binding) => binding.object === (object || binding.object))
        .flatMap((binding) => binding.modes),
    ),
  ];

  return (
    <>
      <OnePicker label="User" kind="user" value={user} onChange={(name) => set({ user: name })} />
      <Picker
        label={inStory ? "Activates" : "Active roles"}
        kind="role"
        builtIns
        optional
        hint={
          inStory
            ? "Empty keeps the roles of their last step."
            : "Empty asks whether any one of their roles would do."
        }
        value={refsNamed("role", roles)}
        onChange={(refs) => set({ roles: refs.map(({ name }) => name) })}
      />
      <OnePicker
        label={inStory ? "Performs" : "Transaction"}
        kind="transaction"
        builtIns
        optional={inStory}
        value={transaction}
        onChange={(name) =>
          set({ transaction: name, object: "", mode: "", properties: [], executed: [] })
        }
      />
      {(hasUnits || unit) && (transaction || !inStory) && (
        <OnePicker
          label="Unit"
          kind="unit"
          optional
          none="None named"
          hint="The record's unit. Without one, only roles that are held everywhere count."
          value={unit}
          onChange={(name) => set({ unit: name })}
        />
      )}
      {/* Shown before their options have loaded, so that the fields below do not move. */}
      {transaction && (
        <div className="grid grid-cols-2 gap-3">
          <SelectField
            label="Object"
            none="All"
            options={access.map((binding) => binding.object)}
            value={object}
            onChange={(chosen) => set({ object: chosen, mode: "" })}
          />
          <SelectField
            label="Mode"
            none="All"
            options={modes}
            value={mode}
            onChange={(chosen) => set({ mode: chosen })}
          />
        </div>
      )}
      <InstantField
        label="Time"
        optional
        edge="last"
        hint="Empty means now."
        value={at}
        onChange={(typed) => set({ at: typed })}
      />
      {transaction && (
        <TextField
          label="Record"
          optional
          placeholder="Payment:17"
          hint={
            inStory
              ? undefined
              : "Give it as type:id to include what they have really executed on it."
          }
          value={record}
          onChange={(typed) => set({ record: typed })}
        />
      )}
      {record.trim() &&
        data?.ownerProperties.map((property) => (
          <TextField
            key={property}
            label={`The record's ${property}`}
            optional
            value={properties.find(([name]) => name === property)?.[1] ?? ""}
            onChange={(typed) =>
              set({
                properties: [
                  ...properties.filter(([name]) => name !== property),
                  ...(typed ? [[property, typed] as [string, string]] : []),
                ],
              })
            }
          />
        ))}
      {record.trim() &&
        !inStory &&
        data?.rivals.map((rival) => (
          <Checkbox
            key={rival}
            checked={executed.includes(rival)}
            onChange={(has) =>
              set({
                executed: has ? [...executed, rival] : executed.filter((name) => name !== rival),
              })
            }
          >
            Suppose that they already performed {rival} on it
          </Checkbox>
        ))}
    </>
  );
}
