"use client";

import { ArrowRight, IdCard } from "lucide-react";
import { useState } from "react";
import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/model/built-ins";
import { isReserved } from "@/lib/engine/model/names";
import type { RoleChoice } from "@/lib/features/policy/own-access";
import type { Truncated } from "@/lib/features/views/refs";
import { Failure } from "../policy/problems";
import { ConfirmRoles, factorAskedIn } from "../second-factor/confirm-roles";
import { signOutAndRedirect } from "../shell/account-menu";
import { FEW_ROLES, unitsInWords, useChooseRoles, useOwnRoles } from "../shell/use-own-roles";
import { Badge } from "../ui/badge";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Empty } from "../ui/card";
import { Link } from "../ui/link";
import { Time } from "../ui/time";
import { useIsHydrated } from "../ui/use-is-hydrated";

function Allows({ allows, notAlone }: RoleChoice): ReactNode {
  if (notAlone)
    return <span className="block text-xs text-warn">It can&apos;t be activated. {notAlone}</span>;
  const more = allows.total - allows.items.length;
  return (
    <span className="block text-xs text-soft">
      {allows.total === 0 ? "Allows nothing yet" : `Allows ${allows.items.join(" · ")}`}
      {more > 0 && ` · and ${more.toLocaleString("en")} more`}
    </span>
  );
}

export function RoleChooser({ initial }: { initial: Truncated<RoleChoice> }): ReactNode {
  const [search, setSearch] = useState("");
  const { data = initial, error } = useOwnRoles(search, initial);
  const isHydrated = useIsHydrated();
  const choose = useChooseRoles("/");
  const asked = factorAskedIn(choose.error);

  if (asked && choose.variables)
    return (
      <ConfirmRoles asked={asked} roles={choose.variables} destination="/" onBack={choose.reset} />
    );
  if (initial.total === 0) {
    return (
      <Empty
        icon={IdCard}
        title="You have no role just now"
        action={
          <Link href="/my-access" className={buttonClass({ look: "primary" })}>
            Go on without one
          </Link>
        }
      >
        Under My access, name what you want to do, and ask for a role that allows it.
      </Empty>
    );
  }
  return (
    <div className="space-y-3">
      {initial.total > FEW_ROLES && (
        <input
          type="search"
          disabled={!isHydrated}
          aria-label="Search your roles"
          placeholder="Search your roles"
          className="control"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
      )}
      <ul className="space-y-2">
        {data.items.map((choice) => (
          <li key={choice.role.id}>
            <button
              type="button"
              disabled={
                !isHydrated || choice.notAlone !== null || choose.isPending || choose.isSuccess
              }
              onClick={() => choose.mutate([choice.role.id])}
              className="group flex w-full items-center gap-3 rounded-xl border border-edge px-4 py-3 text-left transition-colors enabled:hover:border-accent enabled:hover:bg-accent-wash"
            >
              <span className="min-w-0 flex-1 space-y-1">
                <span className="flex flex-wrap items-center gap-2">
                  <span className="min-w-0 text-[0.9375rem] font-semibold">
                    {labelOf(choice.role.name)}
                  </span>{" "}
                  {isReserved(choice.role.name) && <Badge tone="accent">Built in</Badge>}
                  {choice.units.total > 0 && <Badge>At {unitsInWords(choice.units)}</Badge>}
                  {choice.through && <Badge>Through {labelOf(choice.through.name)}</Badge>}
                  {choice.until !== null && (
                    <Badge>
                      Until <Time at={choice.until} as="end" />
                    </Badge>
                  )}
                </span>
                {choice.description && <span className="line-clamp-2">{choice.description}</span>}
                <Allows {...choice} />
              </span>
              {!choice.notAlone && <ArrowRight className="text-soft group-hover:text-accent" />}
            </button>
          </li>
        ))}
      </ul>
      <Failure error={error ?? choose.error} />
      {data.total > data.items.length && (
        <p className="text-xs text-soft">
          Search to find the other {data.total - data.items.length}.
        </p>
      )}
    </div>
  );
}

export function SignOutButton(): ReactNode {
  return (
    <Button look="quiet" size="small" onClick={signOutAndRedirect}>
      Sign out
    </Button>
  );
}
