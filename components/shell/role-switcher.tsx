"use client";

import { Check, ChevronsUpDown, IdCard } from "lucide-react";
import { usePathname } from "next/navigation";
import { Popover } from "radix-ui";
import { useState } from "react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { Ref } from "@/lib/engine/model/types";
import { Failure } from "../policy/problems";
import { ConfirmRoles, factorAskedIn } from "../second-factor/confirm-roles";
import { Button } from "../ui/button";
import { FEW_ROLES, unitsInWords, useChooseRoles, useOwnRoles } from "./use-own-roles";

export function RoleSwitcher({ active }: { active: readonly Ref[] }): ReactNode {
  const names = active.map(({ name }) => labelOf(name)).join(" + ") || "None";
  return (
    <Popover.Root>
      <Popover.Trigger asChild>
        <Button aria-label={`Active role: ${names}`} className="min-w-0 shrink!">
          <IdCard className="text-accent max-sm:hidden" />
          <span className="font-normal text-soft max-md:hidden">
            {active.length > 1 ? "Active roles" : "Active role"}
          </span>
          <span className="truncate">{names}</span>
          <ChevronsUpDown className="text-soft" />
        </Button>
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          aria-label="Your roles"
          align="end"
          sideOffset={6}
          collisionPadding={12}
          className="floating max-h-[min(34rem,80vh)] w-[min(26rem,calc(100vw-1.5rem))] overflow-y-auto"
        >
          <OwnRoles active={active.map(({ id }) => id)} />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}

function OwnRoles({ active }: { active: readonly number[] }): ReactNode {
  const [search, setSearch] = useState("");
  const { data, error } = useOwnRoles(search);
  const path = usePathname();
  // Another role may not be allowed on this page, and the start page suits every role.
  const destination = path === "/my-access" ? path : "/";
  const choose = useChooseRoles(destination);
  const isBusy = choose.isPending || choose.isSuccess;
  const asked = factorAskedIn(choose.error);
  if (asked && choose.variables) {
    return (
      <div className="p-4">
        <ConfirmRoles
          asked={asked}
          roles={choose.variables}
          destination={destination}
          onBack={choose.reset}
        />
      </div>
    );
  }

  return (
    <div className="divide-y">
      <div className="space-y-2 p-3">
        <p className="text-xs text-soft">You can do only what your active roles allow.</p>
        {(search || (data?.total ?? 0) > FEW_ROLES) && (
          <input
            type="search"
            aria-label="Search your roles"
            placeholder="Search your roles"
            className="control"
            value={search}
            onChange={(event) => setSearch(event.target.value)}
          />
        )}
      </div>
      <ul className="p-1.5">
        {!data && !error && <li className="m-1.5 h-10 animate-pulse rounded-lg bg-wash" />}
        {data?.total === 0 && (
          <li className="p-2 text-soft">
            {search ? "None of your roles matches." : "You have no role yet."}
          </li>
        )}
        {data?.items.map(({ role, through, units, allows, isActive, notAlone, notAdded }) => {
          const label = labelOf(role.name);
          const act = (verb: string, roles: readonly number[], disabled = false): ReactNode => (
            <Button
              size="small"
              aria-label={`${verb} ${label}`}
              disabled={disabled || isBusy}
              onClick={() => choose.mutate(roles)}
            >
              {verb.split(" ")[0]}
            </Button>
          );
          const obstacle = isActive ? null : (notAlone ?? notAdded);
          return (
            <li key={role.id} className="rounded-lg px-2 py-2">
              <div className="flex items-center gap-1.5">
                <div className="min-w-0 flex-1">
                  <p className="font-medium">{label}</p>
                  <p className="text-xs text-soft">
                    {plural(allows.total, "transaction")}
                    {units.total > 0 && ` · at ${unitsInWords(units)}`}
                    {through && ` · through ${labelOf(through.name)}`}
                  </p>
                </div>
                {isActive && (
                  <span className="flex items-center gap-1 px-1 text-xs font-medium text-accent">
                    <Check /> Active
                  </span>
                )}
                {isActive &&
                  active.length > 1 &&
                  act(
                    "Drop",
                    active.filter((id) => id !== role.id),
                  )}
                {!isActive &&
                  active.length > 0 &&
                  act("Add", [...active, role.id], notAdded !== null)}
                {!isActive && act("Switch to", [role.id], notAlone !== null)}
              </div>
              {obstacle && (
                <p className="mt-1 text-xs text-warn">
                  {notAlone ? "Can't be activated." : "Can't be added."} {obstacle}
                </p>
              )}
            </li>
          );
        })}
      </ul>
      <div className="p-3 empty:hidden">
        <Failure error={error ?? choose.error} />
      </div>
      {data && data.total > data.items.length && (
        <p className="p-3 text-xs text-soft">
          Search to find the other {data.total - data.items.length}.
        </p>
      )}
    </div>
  );
}
