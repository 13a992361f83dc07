"use client";

import { X } from "lucide-react";
import { useRouter } from "next/navigation";
import type { ReactNode } from "react";
import type { Ref } from "@/lib/engine/model/types";
import type { MatrixFilter } from "@/lib/features/authoring/matrix/axes";
import type { MatrixWindow } from "@/lib/features/authoring/matrix/window";
import { PickButton } from "../policy/picker";
import { buttonClass } from "../ui/button-class";
import { Toolbar } from "../ui/card";
import { Checkbox } from "../ui/field";
import { FoldedFilters } from "../ui/folded-filters";
import { Link } from "../ui/link";
import { Choices, SearchBox, useHrefWith } from "../ui/query-controls";

interface FiltersProps {
  readonly filter: MatrixFilter;
  readonly compared: readonly Ref[];
  readonly comparison: MatrixWindow["comparison"];
  /** Goes at the end of the line. */
  readonly children: ReactNode;
}

export function Filters({ filter, compared, comparison, children }: FiltersProps): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const comparing = (refs: readonly Ref[]): string =>
    hrefWith({
      compare: refs.map(({ id }) => id).join(","),
      role: undefined,
      rows: refs.length === 0 ? undefined : filter.rows === "all" ? "held" : filter.rows,
    });
  const count = (n: number): string => n.toLocaleString("en");

  return (
    <div className="relative pr-8">
      <div className="absolute top-2 right-2 sm:top-4">{children}</div>
      <FoldedFilters>
        <Toolbar>
          <SearchBox label="Filter transactions" />
          {compared.length === 0 && <SearchBox label="Filter roles" param="role" />}
          <div className="w-44">
            <PickButton
              kind="role"
              chosen={compared}
              label="Compare roles"
              onPick={(ref) => router.replace(comparing([...compared, ref]))}
            >
              <span className="text-soft">
                {compared.length > 0 ? "Compare with…" : "Compare roles…"}
              </span>
            </PickButton>
          </div>
          <Choices
            label="Transactions shown"
            param="rows"
            choices={{ all: "All", held: "Held", different: "Different" }}
          />
          <div className="px-1">
            <Checkbox
              checked={filter.byObject}
              onChange={(groups) => router.replace(hrefWith({ group: groups ? "object" : "none" }))}
            >
              Group by object
            </Checkbox>
          </div>
          {filter.byObject && (
            <Link
              href={hrefWith({ objects: filter.startsClosed ? "open" : "closed" })}
              className={buttonClass({ look: "quiet", size: "small" })}
            >
              {filter.startsClosed ? "Open all" : "Close all"}
            </Link>
          )}
          {filter.transactionSearch && compared.length === 0 && (
            <div className="px-1">
              <Checkbox
                checked={filter.holdersOnly}
                onChange={(only) =>
                  router.replace(hrefWith({ roles: only ? "holders" : undefined }))
                }
              >
                Only roles that hold these
              </Checkbox>
            </div>
          )}
        </Toolbar>
      </FoldedFilters>
      {compared.length > 0 && (
        <div className="flex flex-wrap items-center gap-1.5 px-3 pb-3">
          {compared.map((ref) => (
            <Link
              key={ref.id}
              href={comparing(compared.filter((other) => other !== ref))}
              aria-label={`Stop comparing ${ref.name}`}
              className="flex min-h-6 items-center gap-1 rounded-md bg-accent-wash px-2 font-medium text-accent"
            >
              {ref.name} <X className="size-3.5!" />
            </Link>
          ))}
          {comparison && (
            <p className="px-1.5 text-soft">
              {count(comparison.alike)} alike · {count(comparison.first)} only in{" "}
              {compared[0]?.name} · {count(comparison.second)} only in {compared[1]?.name}
              {comparison.unlike > 0 && ` · ${count(comparison.unlike)} narrowed differently`}
            </p>
          )}
        </div>
      )}
    </div>
  );
}
