import { ChevronRight } from "lucide-react";
import { Fragment } from "react";
import type { ReactNode } from "react";
import type { Ref, User } from "@/lib/engine/model/types";
import { isRef } from "@/lib/engine/model/words";
import type { Sentence } from "@/lib/engine/model/words";
import type { Page } from "@/lib/features/views/paging";
import type { Truncated } from "@/lib/features/views/refs";
import { Avatar } from "../ui/avatar";
import { PagerOf } from "../ui/table";
import { Time } from "../ui/time";
import { More } from "./more";
import type { Chip } from "./more";
import { Name } from "./name";

type List<Item> = readonly Item[] | Truncated<Item>;

function split<Item>(refs: List<Item>): Truncated<Item> & { more: number } {
  return "total" in refs
    ? { ...refs, more: refs.total - refs.items.length }
    : { items: refs, total: refs.length, more: 0 };
}

interface OverflowProps {
  readonly more: number;
  readonly rest: readonly Chip[] | undefined;
  readonly sign?: string;
}

function Overflow({ more, rest, sign = "" }: OverflowProps): ReactNode {
  const text = `${sign}${more.toLocaleString("en")} more`;
  return rest ? (
    <More rest={rest} count={more}>
      {text}
    </More>
  ) : (
    text
  );
}

/** Within a sentence: "a, b and 3 more". */
export function Names({ of }: { of: List<Ref> }): ReactNode {
  const { items, more, rest } = split(of);
  return (
    <>
      {items.map((ref, i) => (
        <Fragment key={ref.id}>
          {i > 0 && (i === items.length - 1 && more === 0 ? " and " : ", ")}
          <Name of={ref} inline />
        </Fragment>
      ))}
      {more > 0 && " and "}
      {more > 0 && <Overflow more={more} rest={rest} />}
    </>
  );
}

/** " at Leeds", after a role. Nothing for an assignment that reaches everywhere. */
export function AtUnit({ unit }: { unit: Ref | null }): ReactNode {
  return (
    unit && (
      <span className="font-normal text-soft">
        {" "}
        at <Name of={unit} />
      </span>
    )
  );
}

export function Chips({ of, none }: { of: List<Chip>; none?: string }): ReactNode {
  const { items, more, rest } = split(of);
  if (items.length === 0) return none ? <span className="text-soft">{none}</span> : null;
  return (
    <span className="flex flex-wrap items-center gap-1">
      {items.map((chip, i) => (
        <span key={i} className="max-w-full rounded-md bg-wash px-1.5 py-0.5 text-xs font-medium">
          <Name of={"role" in chip ? chip.role : chip} />
          {"unit" in chip && <AtUnit unit={chip.unit} />}
        </span>
      ))}
      {more > 0 && (
        <span className="px-0.5 text-xs text-soft">
          <Overflow more={more} rest={rest} sign="+" />
        </span>
      )}
    </span>
  );
}

const MAX_STEPS = 8;

/** Senior to junior. A very long chain shows its two ends. */
export function Chain({ of }: { of: readonly Ref[] }): ReactNode {
  const skipped = of.length - MAX_STEPS;
  const steps =
    skipped > 1 ? [...of.slice(0, MAX_STEPS / 2), null, ...of.slice(-MAX_STEPS / 2)] : of;
  return (
    <span>
      {steps.map((ref, i) => (
        <Fragment key={ref?.id ?? "gap"}>
          {i > 0 && (
            <ChevronRight
              role="img"
              aria-label="inherits"
              className="mx-0.5 inline size-3.5! -translate-y-px text-soft"
            />
          )}
          {ref ? <Name of={ref} /> : `${skipped} more roles`}
        </Fragment>
      ))}
    </span>
  );
}

export function Words({ of }: { of: Sentence }): ReactNode {
  return of.map((part, i) =>
    typeof part === "string" ? (
      part
    ) : isRef(part) ? (
      <Name key={i} of={part} inline />
    ) : (
      <Time key={i} at={part.instant} as={part.isEnd ? "end" : "instant"} />
    ),
  );
}

export function Person({ user }: { user: User }): ReactNode {
  const { id, name, displayName } = user;
  return (
    <span className="-my-1 flex min-w-0 items-center gap-2.5">
      <Avatar name={displayName ?? name} />
      <span className="flex min-w-0 flex-wrap items-baseline gap-x-2 *:min-w-0">
        <Name of={{ kind: "user", id, name }} as={displayName} strong />
        {displayName && <span className="text-xs text-soft">{name}</span>}
      </span>
    </span>
  );
}

interface NameListProps {
  readonly page: Page<Ref>;
  readonly param: string;
  readonly none: string;
  readonly action?: (ref: Ref) => ReactNode;
}

/** A paged list of names, for a side card. */
export function NameList({ page, param, none, action }: NameListProps): ReactNode {
  if (page.rows.length === 0) return <p className="px-4 py-3 text-soft">{none}</p>;
  return (
    <>
      <ul className="py-1.5">
        {page.rows.map((ref) => (
          <li key={ref.id} className="flex min-h-8 items-center gap-2 pr-3 pl-4">
            <span className="min-w-0 flex-1 py-1">
              <Name of={ref} />
            </span>
            {action?.(ref)}
          </li>
        ))}
      </ul>
      <PagerOf page={page} param={param} />
    </>
  );
}
