"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Command } from "cmdk";
import { ChevronsUpDown, Search, X } from "lucide-react";
import { Popover } from "radix-ui";
import { useState } from "react";
import type { ReactNode } from "react";
import { findChoices } from "@/app/actions/policy";
import { unwrap } from "@/lib/console/result";
import { labelOf } from "@/lib/engine/built-ins";
import type { Ref } from "@/lib/engine/model";
import { isReserved } from "@/lib/engine/names";
import type { Lookup } from "@/lib/views/lookup";
import { Badge } from "../ui/badge";
import { Field } from "../ui/field";
import { useIsLive } from "../ui/use-is-live";
import { useSettled } from "../ui/use-settled";
import { Failure } from "./problems";

type Scope = Omit<Lookup, "search">;

interface SearchProps extends Scope {
  readonly chosen: readonly Ref[];
  readonly onPick: (ref: Ref) => void;
}

function SearchList({ chosen, onPick, ...scope }: SearchProps): ReactNode {
  const [typed, setTyped] = useState("");
  const [highlighted, setHighlighted] = useState("");
  const search = useSettled(typed, 120);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ["choices", scope, search],
    queryFn: () => unwrap(findChoices({ ...scope, search })),
    placeholderData: keepPreviousData,
  });
  const choices = data?.items.filter(({ id }) => !chosen.some((ref) => ref.id === id)) ?? [];
  const isStale = isPlaceholderData || search !== typed;
  const current = choices.find(({ id }) => String(id) === highlighted) ?? choices[0];
  const label = `Search ${scope.kind}s`;

  return (
    <Command
      shouldFilter={false}
      label={label}
      value={String(current?.id)}
      onValueChange={(value) => !isStale && setHighlighted(value)}
      // Enter must not pick from the answer to an earlier search.
      onKeyDown={(event) => event.key === "Enter" && isStale && event.preventDefault()}
    >
      <div className="flex items-center gap-2 border-b px-3">
        <Search className="text-soft" />
        <Command.Input
          placeholder={label}
          value={typed}
          onValueChange={(value) => {
            setTyped(value);
            setHighlighted("");
          }}
          className="h-10 w-full outline-none! placeholder:text-soft"
        />
      </div>
      <Command.List aria-busy={isStale} className="max-h-60 scroll-py-1.5 overflow-y-auto p-1.5">
        {choices.map(({ kind, id, name, detail }) => (
          <Command.Item
            key={id}
            value={String(id)}
            onSelect={() => onPick({ kind, id, name })}
            className="flex cursor-pointer items-baseline gap-2 rounded-md px-2.5 py-1.5 data-[selected=true]:bg-wash"
          >
            <span className="max-w-full shrink-0">{labelOf(name)}</span>
            {isReserved(name) ? (
              <Badge tone="accent">Built in</Badge>
            ) : (
              <span className="truncate text-xs text-soft">{detail}</span>
            )}
          </Command.Item>
        ))}
      </Command.List>
      <div className="px-4 pb-2.5 text-xs text-soft empty:hidden">
        <Failure error={error} />
        {!data && !error && "Searching…"}
        {data && choices.length === 0 && `No ${data.total > 0 ? "other " : ""}${scope.kind} matches.`}
        {data && data.total > data.items.length && `Type to search all ${data.total.toLocaleString("en")}.`}
      </div>
    </Command>
  );
}

interface PickButtonProps extends SearchProps {
  readonly id?: string;
  readonly label?: string;
  readonly children: ReactNode;
}

/** A button that opens a search over every user, role, transaction or rule. */
export function PickButton({ id, label, children, onPick, ...search }: PickButtonProps): ReactNode {
  const isLive = useIsLive();
  const [isOpen, setOpen] = useState(false);
  return (
    <Popover.Root open={isOpen} onOpenChange={setOpen} modal>
      <Popover.Trigger
        disabled={!isLive}
        id={id}
        aria-label={label}
        className="control flex items-center gap-2 text-left"
      >
        <span className="min-w-0 flex-1 truncate">{children}</span>
        <ChevronsUpDown className="text-soft" />
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          aria-label={`Choose a ${search.kind}`}
          align="start"
          sideOffset={4}
          collisionPadding={12}
          className="floating w-(--radix-popover-trigger-width) min-w-72"
        >
          <SearchList
            {...search}
            onPick={(ref) => {
              setOpen(false);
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
  readonly value: readonly Ref[];
  readonly onChange: (refs: Ref[]) => void;
}

export function Picker({ label, hint, optional, value, onChange, ...scope }: PickerProps): ReactNode {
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
                  key={ref.id}
                  className="flex max-w-full items-center rounded-md bg-accent-wash pl-2 font-medium text-accent"
                >
                  <span className="min-w-0 py-0.5">{labelOf(ref.name)}</span>
                  <button
                    type="button"
                    aria-label={`Remove ${labelOf(ref.name)}`}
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
