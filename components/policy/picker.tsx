"use client";

import { ChevronsUpDown, X } from "lucide-react";
import { Popover } from "radix-ui";
import { useEffect, useRef, useState } from "react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import { Button } from "../ui/button";
import { useDialogContents } from "../ui/dialog";
import { Field } from "../ui/field";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { SearchList, useUserNamed } from "./search-list";
import type { Scope, SearchProps } from "./search-list";

interface PickButtonProps extends SearchProps {
  readonly id?: string;
  readonly label?: string;
  /** For the first field of a dialog, where choosing is the only thing to do next. */
  readonly startsOpen?: boolean;
  readonly children: ReactNode;
}

/** A button that opens a search over every user, role, transaction, rule or unit. */
export function PickButton({
  id,
  label,
  startsOpen,
  children,
  onPick,
  ...search
}: PickButtonProps): ReactNode {
  const isHydrated = useIsHydrated();
  const [isOpen, setOpen] = useState(false);
  const dialog = useDialogContents();
  const trigger = useRef<HTMLButtonElement>(null);
  useEffect(() => {
    if (startsOpen) trigger.current?.click();
  }, [startsOpen]);
  return (
    <Popover.Root open={isOpen} onOpenChange={setOpen} modal>
      <Popover.Trigger
        ref={trigger}
        disabled={!isHydrated}
        id={id}
        aria-label={label}
        className="control flex items-center gap-2 text-left"
      >
        <span className="min-w-0 flex-1 truncate">{children}</span>
        <ChevronsUpDown className="text-soft" />
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          aria-label={search.objects ? "Choose an object" : `Choose a ${search.kind}`}
          align="start"
          sideOffset={4}
          collisionPadding={12}
          className="floating w-(--radix-popover-trigger-width) min-w-72"
        >
          <SearchList
            {...search}
            onPick={(ref) => {
              setOpen(false);
              dialog?.markEdited();
              onPick(ref);
            }}
          />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

interface PickerProps extends Scope {
  readonly label: string;
  readonly hint?: string;
  readonly optional?: boolean;
  readonly startsOpen?: boolean;
  readonly value: readonly Ref[];
  readonly onChange: (refs: Ref[]) => void;
}

export function Picker({
  label,
  hint,
  optional,
  value,
  onChange,
  ...scope
}: PickerProps): ReactNode {
  return (
    <Field label={label} hint={hint} optional={optional}>
      {({ id }) => (
        <>
          <PickButton id={id} {...scope} chosen={value} onPick={(ref) => onChange([...value, ref])}>
            <span className="text-soft">
              {value.length > 0 ? `Add another ${scope.kind}…` : `Choose a ${scope.kind}…`}
            </span>
          </PickButton>
          {value.length > 0 && (
            <ul className="flex flex-wrap gap-1.5">
              {value.map((ref) => (
                <li
                  key={ref.name}
                  className="flex max-w-full items-center rounded-md bg-accent-wash pl-2 font-medium text-accent"
                >
                  <span className="min-w-0 py-0.5">{nameInWords(ref)}</span>
                  <button
                    type="button"
                    aria-label={`Remove ${nameInWords(ref)}`}
                    className="grid size-6 shrink-0 place-items-center"
                    onClick={() => onChange(value.filter((other) => other !== ref))}
                  >
                    <X className="size-3.5!" />
                  </button>
                </li>
              ))}
            </ul>
          )}
        </>
      )}
    </Field>
  );
}

interface OnePickerProps extends Omit<PickerProps, "value" | "onChange" | "startsOpen"> {
  /** A name, or empty. */
  readonly value: string;
  /** What the empty value is called, where it means something. */
  readonly none?: string;
  readonly onChange: (name: string) => void;
}

export function OnePicker({
  label,
  hint,
  optional,
  none,
  value,
  onChange,
  ...scope
}: OnePickerProps): ReactNode {
  const [picked, setPicked] = useState<Ref | null>(null);
  const isPicked = picked?.name === value;
  const found = useUserNamed(isPicked ? "" : value, scope);
  function pick(ref: Ref): void {
    setPicked(ref);
    onChange(ref.name);
  }
  return (
    <Field label={label} hint={hint} optional={optional}>
      {({ id }) => (
        <div className="flex items-center gap-1">
          <PickButton id={id} {...scope} chosen={[]} onPick={pick}>
            {value
              ? nameInWords((isPicked ? picked : found) ?? { name: value })
              : (none ?? <span className="text-soft">Choose a {scope.kind}…</span>)}
          </PickButton>
          {optional && value && (
            <Button
              look="quiet"
              size="icon"
              aria-label={`Clear ${label}`}
              onClick={() => onChange("")}
            >
              <X />
            </Button>
          )}
        </div>
      )}
    </Field>
  );
}
