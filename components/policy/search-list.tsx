"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Command } from "cmdk";
import { Search } from "lucide-react";
import { useEffect, useRef, useState } from "react";
import type { ReactNode } from "react";
import { findInMyUnits } from "@/app/actions/my-units";
import { findChoices } from "@/app/actions/policy";
import { findCandidates, findRequestable } from "@/app/actions/requests";
import { unwrap } from "@/lib/adapters/console/result";
import { labelOf } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import type { Id, Ref } from "@/lib/engine/model/types";
import type { UnitLookup } from "@/lib/features/my-units/lookup";
import type { Choice, Lookup } from "@/lib/features/policy/lookup";
import { useDraft } from "../context/use-draft";
import { Badge } from "../ui/badge";
import { useDebounced } from "../ui/use-debounced";
import { Failure } from "./problems";

export interface Scope extends Omit<Lookup, "search"> {
  /**
   * Searches for users who may not read the policy: the roles and units that they can request, or the people
   * who could join a role that they own.
   */
  readonly toRequest?: boolean;
  readonly toJoin?: Id;
  /** Searches for a unit administrator. */
  readonly inMyUnits?: UnitLookup["purpose"];
}

function find(
  { toRequest, toJoin, inMyUnits, ...scope }: Scope,
  search: string,
  inDraft: boolean,
): ReturnType<typeof findChoices> {
  if (inMyUnits)
    return findInMyUnits({ kind: scope.kind as UnitLookup["kind"], search, purpose: inMyUnits });
  if (toRequest) return findRequestable(search, scope.kind === "unit" ? "unit" : "role");
  return toJoin === undefined
    ? findChoices({ ...scope, search }, inDraft)
    : findCandidates(toJoin, search);
}

function refOf({ kind, id, name, displayName }: Choice): Ref {
  return displayName ? { kind, id, name, displayName } : { kind, id, name };
}

/** Finds the full name of a user whom a form knows only by their user name. */
export function useUserNamed(name: string, scope: Scope): Ref | undefined {
  const inDraft = useDraft() !== null;
  const { data } = useQuery({
    queryKey: ["choices", scope, name, inDraft],
    queryFn: () => unwrap(find(scope, name, inDraft)),
    enabled: scope.kind === "user" && name !== "",
  });
  return data?.items.find((choice) => choice.name === name);
}

export interface SearchProps extends Scope {
  readonly chosen: readonly Ref[];
  readonly onPick: (ref: Ref) => void;
}

function ChoiceText({ name, displayName = name, detail }: Choice): ReactNode {
  return (
    <>
      <span className="max-w-full shrink-0">
        <bdi>{displayName === name ? labelOf(name) : displayName}</bdi>{" "}
        {displayName !== name && <bdi className="ml-1 text-xs text-soft">{name}</bdi>}
      </span>
      {isReserved(name) ? (
        <Badge tone="accent">Built in</Badge>
      ) : (
        <span className="truncate text-xs text-soft">{detail}</span>
      )}
    </>
  );
}

export function SearchList({ chosen, onPick, ...scope }: SearchProps): ReactNode {
  const inDraft = useDraft() !== null;
  const [typed, setTyped] = useState("");
  const [highlighted, setHighlighted] = useState("");
  const search = useDebounced(typed, 120);
  const { data, error, isPlaceholderData } = useQuery({
    queryKey: ["choices", scope, search, inDraft],
    queryFn: () => unwrap(find(scope, search, inDraft)),
    placeholderData: keepPreviousData,
  });
  const choices = data?.items.filter(({ name }) => !chosen.some((ref) => ref.name === name)) ?? [];
  const isStale = isPlaceholderData || search !== typed || (!data && !error);
  const current = choices.find(({ id }) => String(id) === highlighted) ?? choices[0];
  const noun = scope.objects ? "object" : scope.kind;
  const label = `Search ${noun}s`;

  // Enter waits for the current search's results, so that it never picks from an earlier search.
  const isEnterWaiting = useRef(false);
  useEffect(() => {
    if (isStale || !isEnterWaiting.current) return;
    isEnterWaiting.current = false;
    if (current) onPick(refOf(current));
  });

  return (
    <Command
      shouldFilter={false}
      label={label}
      value={String(current?.id)}
      onValueChange={(value) => !isStale && setHighlighted(value)}
      onKeyDown={(event) => {
        isEnterWaiting.current = event.key === "Enter" && isStale;
        if (isEnterWaiting.current) event.preventDefault();
      }}
      // A fixed height, because a list that grew could flip to the other side of its button.
      className="flex h-72 flex-col"
    >
      <div className="flex items-center gap-2 border-b px-3">
        <Search className="text-soft" />
        <Command.Input
          placeholder={label}
          value={typed}
          onValueChange={(value) => {
            setTyped(value);
            setHighlighted("");
            isEnterWaiting.current = false;
          }}
          className="h-10 w-full outline-none! placeholder:text-soft"
        />
      </div>
      <Command.List aria-busy={isStale} className="min-h-0 scroll-py-1.5 overflow-y-auto p-1.5">
        {choices.map((choice) => (
          <Command.Item
            key={choice.id}
            value={String(choice.id)}
            onSelect={() => onPick(refOf(choice))}
            className="flex cursor-pointer items-baseline gap-2 rounded-md px-2.5 py-1.5 data-[selected=true]:bg-wash"
          >
            <ChoiceText {...choice} />
          </Command.Item>
        ))}
      </Command.List>
      <div className="px-4 py-2 text-xs text-soft empty:hidden">
        <Failure error={error} />
        {!data && !error && "Searching…"}
        {data && choices.length === 0 && `No ${data.total > 0 ? "other " : ""}${noun} matches.`}
        {data &&
          data.total > data.items.length &&
          `Type to search all ${data.total.toLocaleString("en")}.`}
      </div>
    </Command>
  );
}
