"use client";

import { useQuery } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { findAccessToCopy } from "@/app/actions/bulk";
import { unwrap } from "@/lib/adapters/console/result";
import { isReserved } from "@/lib/engine/model/names";
import type { Id } from "@/lib/engine/model/types";
import type { AssignmentCopy } from "@/lib/features/bulk/same-access";
import { OnePicker } from "../policy/picker";
import { Failure } from "../policy/problems";
import { Checkbox } from "../ui/field";
import { AssignmentTerms } from "./assignment-terms";
import { keyOfNames, namesOf, roleInWords } from "./assignment-names";

interface SameAccess {
  /** The assignments to make. Null while the colleague's are not known. */
  readonly copies: readonly NonNullable<AssignmentCopy["change"]>[] | null;
  readonly picker: ReactNode;
  /** The colleague's assignments, each with a tick box. */
  readonly list: ReactNode;
}

/** The fields that give someone the same access as a colleague. `recipient` is null for a new user. */
export function useSameAccess(recipient: Id | null): SameAccess {
  const [colleague, setColleague] = useState("");
  const [ticks, setTicks] = useState<ReadonlyMap<string, boolean>>(new Map());
  const { data, error } = useQuery({
    queryKey: ["same-access", colleague, recipient],
    queryFn: () => unwrap(findAccessToCopy(colleague, recipient)),
    enabled: colleague !== "",
    staleTime: Infinity,
  });
  const rows = (data ?? []).map(({ view, change }) => {
    const key = keyOfNames(namesOf(view));
    // Power over Rolebook itself is copied only on purpose.
    return { view, change, key, isTicked: ticks.get(key) ?? !isReserved(view.role.name) };
  });

  return {
    copies:
      colleague && !data
        ? null
        : rows.flatMap(({ change, isTicked }) => (isTicked && change) || []),
    picker: (
      <OnePicker
        label="Give the same access as"
        kind="user"
        optional={recipient === null}
        hint="Copies a colleague's roles, with their units, ends and exclusions."
        value={colleague}
        onChange={setColleague}
      />
    ),
    list: (
      <>
        <Failure error={error} />
        {data?.length === 0 && <p className="text-soft">That colleague has no role to copy.</p>}
        {rows.length > 0 && (
          <ul aria-label="Roles to copy" className="divide-y rounded-lg border border-edge">
            {rows.map(({ view, change, key, isTicked }) => (
              <li key={key} className="px-3 py-2">
                {change ? (
                  <Checkbox
                    checked={isTicked}
                    onChange={(ticked) => setTicks(new Map(ticks).set(key, ticked))}
                  >
                    <span className="font-medium">{roleInWords(namesOf(view))}</span>
                  </Checkbox>
                ) : (
                  <p className="pl-6 font-medium text-soft">{roleInWords(namesOf(view))}</p>
                )}
                <div className="pl-6 text-xs text-soft">
                  {change ? (
                    <AssignmentTerms assignment={view} />
                  ) : (
                    "Already assigned. Their own terms stay."
                  )}
                </div>
              </li>
            ))}
          </ul>
        )}
      </>
    ),
  };
}
