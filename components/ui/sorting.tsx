"use client";

import clsx from "clsx";
import { ArrowDown, ArrowUp, ChevronsUpDown } from "lucide-react";
import { useSearchParams } from "next/navigation";
import type { ReactNode } from "react";
import { Link } from "./link";
import { useHrefWith } from "./query-controls";

/** How a list keeps its order in the address. `sortedBy` applies that order on the server. */
export interface SortSettings {
  /** The parameter that holds the order, where a screen has more than one list. */
  readonly sortParam?: string;
  /** The order when the address has none. */
  readonly usualSort?: string;
  /** The parameter that holds the page number, where a screen has more than one list. */
  readonly param?: string;
}

interface SortProps extends SortSettings {
  readonly by: string;
  /** Whether the first click puts the largest first, as it does for a count. */
  readonly largestFirst: boolean;
  readonly children: ReactNode;
}

type Direction = "ascending" | "descending";

function useSort({
  by,
  largestFirst,
  sortParam = "sort",
  usualSort = "name",
  param = "page",
}: SortProps): { direction: Direction | undefined; href: string } {
  const hrefWith = useHrefWith();
  const sort = useSearchParams().get(sortParam) ?? usualSort;
  const next = sort === by ? `-${by}` : by;
  const href = hrefWith({ [param]: undefined, [sortParam]: next === usualSort ? undefined : next });
  if (sort !== by && sort !== `-${by}`) return { direction: undefined, href };
  return { direction: (sort === by) === largestFirst ? "descending" : "ascending", href };
}

const ARROWS = { ascending: ArrowUp, descending: ArrowDown };

export function SortLink(props: SortProps): ReactNode {
  const { direction, href } = useSort(props);
  const Arrow = direction ? ARROWS[direction] : ChevronsUpDown;
  return (
    <Link
      href={href}
      scroll={false}
      className={clsx(
        "-my-1 inline-flex items-center gap-1 py-1 hover:text-ink",
        direction && "text-ink",
      )}
    >
      {props.children}
      <Arrow className={clsx("size-3! print:hidden", !direction && "opacity-60")} />
    </Link>
  );
}

export function SortHeader({ className, ...sort }: SortProps & { className: string }): ReactNode {
  return (
    <th scope="col" aria-sort={useSort(sort).direction} className={className}>
      <SortLink {...sort} />
    </th>
  );
}
