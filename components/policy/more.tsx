"use client";

import { Popover } from "radix-ui";
import { useState } from "react";
import type { ReactNode } from "react";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { toNameKey } from "@/lib/engine/model/names";
import type { Ref } from "@/lib/engine/model/types";
import { Button } from "../ui/button";
import { useIsHydrated } from "../ui/use-is-hydrated";
import { Name } from "./name";

/** A name, or a role with the unit at which it is held. */
export type Chip = Ref | { readonly role: Ref; readonly unit: Ref | null };

const SHOWN_AT_A_TIME = 100;
const MIN_TO_SEARCH = 10;

interface RestProps {
  readonly rest: readonly Chip[];
  /** How many there are. Of a very long list, `rest` has only the first. */
  readonly count: number;
}

function partsOf(chip: Chip): { ref: Ref; unit: Ref | null } {
  return "role" in chip ? { ref: chip.role, unit: chip.unit } : { ref: chip, unit: null };
}

function Rest({ rest, count }: RestProps): ReactNode {
  const [search, setSearch] = useState("");
  const [shown, setShown] = useState(SHOWN_AT_A_TIME);
  const wanted = toNameKey(search);
  const found = rest
    .map(partsOf)
    .filter(({ ref, unit }) =>
      toNameKey(`${nameInWords(ref)} ${unit?.name ?? ""}`).includes(wanted),
    );
  return (
    <>
      {rest.length > MIN_TO_SEARCH && (
        <input
          type="search"
          aria-label="Search these"
          placeholder="Search these"
          className="h-10 w-full shrink-0 border-b px-4 outline-none! placeholder:text-soft"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
      )}
      <div tabIndex={0} className="min-h-0 space-y-2 overflow-y-auto px-4 py-2">
        <ul>
          {found.slice(0, shown).map(({ ref, unit }, i) => (
            <li key={i} className="py-1">
              <Name of={ref} />
              {unit && <span className="text-soft"> at {unit.name}</span>}
            </li>
          ))}
        </ul>
        {found.length === 0 && <p className="text-soft">Nothing matches.</p>}
        {found.length > shown && (
          <Button size="small" onClick={() => setShown(shown + SHOWN_AT_A_TIME)}>
            Show more
          </Button>
        )}
        {count > rest.length && (
          <p className="text-xs text-soft">
            Only the first {rest.length.toLocaleString("en")} are listed here.
          </p>
        )}
      </div>
    </>
  );
}

/** "628 more", which opens the rest of a list of names. */
export function More({ children, ...list }: RestProps & { children: ReactNode }): ReactNode {
  return (
    <Popover.Root modal>
      <Popover.Trigger disabled={!useIsHydrated()} className="text-link print:visible!">
        {children}
      </Popover.Trigger>
      <Popover.Portal>
        <Popover.Content
          aria-label="The rest of the list"
          align="start"
          sideOffset={4}
          collisionPadding={12}
          className="floating flex max-h-[min(20rem,var(--radix-popover-content-available-height))] w-80 flex-col"
        >
          <Rest {...list} />
        </Popover.Content>
      </Popover.Portal>
    </Popover.Root>
  );
}
