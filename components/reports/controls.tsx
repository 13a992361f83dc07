"use client";

import clsx from "clsx";
import { ChevronDown, Download, Printer, X } from "lucide-react";
import { useRouter, useSearchParams } from "next/navigation";
import { DropdownMenu } from "radix-ui";
import { useEffect } from "react";
import type { ReactNode } from "react";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { NamedKind } from "@/lib/engine/model/types";
import { PickButton } from "../policy/picker";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Link } from "../ui/link";
import { MENU_ITEM } from "../ui/menu";
import { useHrefWith } from "../ui/query-controls";
import { useIsHydrated } from "../ui/use-is-hydrated";

function Clear({ label, params }: { label: string; params: readonly string[] }): ReactNode {
  const hrefWith = useHrefWith();
  return (
    <Link
      href={hrefWith(Object.fromEntries(params.map((param) => [param, undefined])))}
      aria-label={label}
      className={buttonClass({ look: "quiet", size: "icon" })}
    >
      <X />
    </Link>
  );
}

interface ReportFilterProps {
  readonly kind: NamedKind;
  /** The URL parameter. It holds an object's name, or the id of anything else. */
  readonly param?: NamedKind | "actor" | "object";
  readonly name: string | undefined;
  /** Offers only what a unit administrator may filter by. */
  readonly inMyUnits?: boolean;
}

/**
 * Filters a report by one user, role, transaction, rule, unit or object that existed at the
 * report's time.
 */
export function ReportFilter({
  kind,
  param = kind,
  name,
  inMyUnits,
}: ReportFilterProps): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const params = useSearchParams();
  const isSet = params.has(param);
  const objects = param === "object";
  return (
    <div
      className={clsx(
        "flex min-w-0 flex-1 items-center gap-1",
        isSet ? "basis-48 sm:max-w-60" : "basis-36 sm:max-w-52",
      )}
    >
      <PickButton
        kind={kind}
        objects={objects}
        at={params.get("at") ?? undefined}
        builtIns
        inMyUnits={inMyUnits ? "filter" : undefined}
        chosen={[]}
        label={`Filter by ${param}`}
        onPick={(picked) =>
          router.push(
            hrefWith(
              objects ? { object: picked.name, mode: undefined } : { [param]: String(picked.id) },
            ),
          )
        }
      >
        {name === undefined ? (
          <span className="text-soft">{isSet ? `An unknown ${param}` : `All ${param}s`}</span>
        ) : (
          labelOf(name)
        )}
      </PickButton>
      {isSet && <Clear label={`Show all ${param}s`} params={objects ? [param, "mode"] : [param]} />}
    </div>
  );
}

/** A date, and once there is one a time of day, in UTC. */
export function TimeFilter({
  param,
  label,
}: {
  param: "at" | "from" | "to";
  label: string;
}): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const isHydrated = useIsHydrated();
  const value = useSearchParams().get(param) ?? "";
  const date = value.slice(0, 10);
  const time = value.slice(11, 16);
  // A period that ends on a day includes that day.
  const usualTime = param === "to" ? "23:59" : "00:00";
  function set(day: string, clock: string): void {
    const seconds = param === "to" ? "59.999" : "00";
    // While a year is being typed it passes through 0002, 0020 and 0202.
    if (day >= "1900")
      router.replace(hrefWith({ [param]: `${day}T${clock || usualTime}:${seconds}Z` }), {
        scroll: false,
      });
  }
  return (
    <fieldset
      key={String(value === "")}
      disabled={!isHydrated}
      className="flex min-w-0 items-center gap-1.5"
    >
      <label className="flex items-center gap-1.5">
        <span className="whitespace-nowrap text-soft">{label}</span>
        <input
          type="date"
          max="9999-12-31"
          className="control w-34 px-2"
          defaultValue={date}
          onChange={(event) => set(event.target.value, time)}
        />
      </label>
      {date && (
        <input
          type="time"
          aria-label={`${label}, time in UTC`}
          className="control w-auto px-2"
          defaultValue={time || "00:00"}
          onChange={(event) => set(date, event.target.value)}
        />
      )}
      {value && <Clear label={`Clear "${label}"`} params={[param]} />}
    </fieldset>
  );
}

/** The two ends of a period, which wrap as one. */
export function PeriodFilter(): ReactNode {
  return (
    <div className="flex min-w-0 flex-wrap items-center gap-2">
      <TimeFilter param="from" label="From" />
      <TimeFilter param="to" label="To" />
    </div>
  );
}

const FORMATS = { csv: "CSV", xlsx: "Excel", json: "JSON" };

/** Downloads every row that matches the filters, not only this page. */
export function DownloadMenu({
  report,
  label = "Download",
  query,
}: {
  report: string;
  label?: string;
  query?: string;
}): ReactNode {
  const params = useSearchParams();
  return (
    <DropdownMenu.Root modal={false}>
      <DropdownMenu.Trigger asChild>
        <Button look="primary">
          <Download /> {label} <ChevronDown />
        </Button>
      </DropdownMenu.Trigger>
      <DropdownMenu.Portal>
        <DropdownMenu.Content align="end" sideOffset={6} className="floating w-40 p-1.5">
          {Object.entries(FORMATS).map(([extension, name]) => (
            <DropdownMenu.Item key={extension} asChild className={MENU_ITEM}>
              <a href={`/downloads/${report}.${extension}?${query ?? params}`} download>
                {name}
              </a>
            </DropdownMenu.Item>
          ))}
        </DropdownMenu.Content>
      </DropdownMenu.Portal>
    </DropdownMenu.Root>
  );
}

/** Shows many rows on one page, prints that, and goes back. */
export function PrintButton(): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const isPrinting = useSearchParams().has("print");
  const back = hrefWith({ print: undefined });
  useEffect(() => {
    if (!isPrinting) return;
    const done = (): void => router.replace(back);
    window.addEventListener("afterprint", done);
    window.print();
    return () => window.removeEventListener("afterprint", done);
  }, [isPrinting, router, back]);
  return (
    <Link href={hrefWith({ print: "1" })} replace className={buttonClass()}>
      <Printer /> Print
    </Link>
  );
}
