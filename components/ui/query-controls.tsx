"use client";

// Search, filters, sort order and page are kept in the URL, so that links and the Back button work.
import clsx from "clsx";
import { ChevronLeft, ChevronRight, LoaderCircle, Search } from "lucide-react";
import { usePathname, useRouter, useSearchParams } from "next/navigation";
import { useEffect, useRef, useSyncExternalStore, useTransition } from "react";
import type { ComponentProps, ReactNode } from "react";
import type { Page } from "@/lib/features/views/paging";
import { Button } from "./button";
import { buttonClass } from "./button-class";
import { Link } from "./link";
import { latestNavigation, pendingParams, subscribeToNavigation } from "./pending-navigation";
import { useIsHydrated } from "./use-is-hydrated";

type Params = Record<string, string | undefined>;

/**
 * Returns a function that gives the current URL with some parameters changed. Changing anything but
 * the page resets to the first page. It keeps a filter that the server has not answered yet.
 */
export function useHrefWith(): (changed: Params, base?: URLSearchParams) => string {
  const path = usePathname();
  const params = useSearchParams();
  // So that links are rendered again when a navigation starts.
  useSyncExternalStore(subscribeToNavigation, latestNavigation, () => null);
  return (changed, base = params) => {
    const merged = Object.entries<string | undefined>({
      ...Object.fromEntries(pendingParams(path, base)),
      page: undefined,
      ...changed,
    });
    const query = new URLSearchParams(
      merged.filter((entry): entry is [string, string] => Boolean(entry[1])),
    ).toString();
    return query ? `${path}?${query}` : path;
  };
}

type QueryLinkProps = Omit<ComponentProps<typeof Link>, "href"> & {
  readonly param: string;
  readonly value: string | undefined;
};

/** Sets one parameter, and stays on the same page of the list. */
export function QueryLink({ param, value, ...link }: QueryLinkProps): ReactNode {
  const page = useSearchParams().get("page") ?? undefined;
  return <Link href={useHrefWith()({ page, [param]: value })} scroll={false} {...link} />;
}

export function SearchBox({ label, param = "q" }: { label: string; param?: string }): ReactNode {
  const router = useRouter();
  const hrefWith = useHrefWith();
  const search = useSearchParams().get(param) ?? "";
  const isHydrated = useIsHydrated();
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  const [isSearching, startTransition] = useTransition();

  useEffect(() => {
    if (input.current && input.current !== document.activeElement) input.current.value = search;
  }, [search]);
  useEffect(() => () => clearTimeout(timer.current), []);

  function searchNow(q: string): void {
    clearTimeout(timer.current);
    timer.current = undefined;
    const href = hrefWith({ [param]: q }, new URLSearchParams(window.location.search));
    startTransition(() => router.replace(href, { scroll: false }));
  }

  function searchSoon(q: string): void {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => searchNow(q), 200);
  }

  return (
    <label className="relative block min-w-44 flex-1 sm:max-w-72">
      <span className="pointer-events-none absolute top-2.5 left-3 text-soft">
        {isSearching ? <LoaderCircle className="animate-spin" /> : <Search />}
      </span>
      <input
        ref={input}
        type="search"
        disabled={!isHydrated}
        aria-label={label}
        placeholder={label}
        defaultValue={search}
        onChange={(event) => searchSoon(event.target.value)}
        // A search that began after a click on a link would cancel that link's navigation.
        onBlur={(event) => timer.current !== undefined && searchNow(event.target.value)}
        className="control pl-9 text-ellipsis"
      />
    </label>
  );
}

interface ChoicesProps {
  readonly label: string;
  readonly param: string;
  /**
   * Label by value; as pairs where the values are numbers or users' text, which a record would
   * reorder.
   */
  readonly choices: Record<string, string> | (readonly [string, string])[];
  /** The value when the URL has none. By default, the first choice. */
  readonly usual?: string;
  /** Parameters that mean nothing under another choice. */
  readonly clears?: readonly string[];
}

export function Choices({ label, param, choices, usual, clears = [] }: ChoicesProps): ReactNode {
  const hrefWith = useHrefWith();
  const pairs = Array.isArray(choices) ? choices : Object.entries(choices);
  const unsaid = usual ?? pairs[0]?.[0];
  const chosen = useSearchParams().get(param);
  const current = pairs.some(([value]) => value === chosen) ? chosen : unsaid;
  const cleared = Object.fromEntries(clears.map((name) => [name, undefined]));
  return (
    <nav aria-label={label} className="flex max-w-full flex-wrap gap-0.5 rounded-lg bg-wash p-0.5">
      {pairs.map(([value, text]) => (
        <Link
          key={value}
          href={hrefWith({ ...cleared, [param]: value === unsaid ? undefined : value })}
          scroll={false}
          aria-current={value === current || undefined}
          className={clsx(
            "h-8 max-w-full truncate rounded-md leading-8 font-medium",
            // So that a long row still fits on one line of a laptop's screen.
            pairs.length > 8 ? "px-2 text-xs" : "px-2.5",
            value === current ? "bg-surface shadow-card" : "text-soft hover:text-ink print:hidden",
          )}
        >
          {text}
        </Link>
      ))}
    </nav>
  );
}

/** Goes back to the whole list. */
export function ClearFilters({ params }: { params: readonly string[] }): ReactNode {
  const cleared = Object.fromEntries(params.map((name) => [name, undefined]));
  return (
    <Link href={useHrefWith()(cleared)} scroll={false} className={buttonClass()}>
      Clear the filters
    </Link>
  );
}

type PagerProps = Omit<Page<unknown>, "rows"> & { readonly shown: number; readonly param?: string };

export function Pager({
  number,
  first,
  shown,
  total,
  hasNext,
  param = "page",
}: PagerProps): ReactNode {
  const hrefWith = useHrefWith();
  if (number === 1 && !hasNext) return null;
  const step = (label: string, to: number | null, icon: ReactNode): ReactNode =>
    to === null ? (
      <Button size="icon" aria-label={label} className="print:hidden" disabled>
        {icon}
      </Button>
    ) : (
      <Link
        href={hrefWith({ [param]: String(to) })}
        aria-label={label}
        className={clsx(buttonClass({ size: "icon" }), "print:hidden")}
      >
        {icon}
      </Link>
    );
  const count = (n: number): string => n.toLocaleString("en");
  return (
    <div className="flex items-center gap-1.5 px-4 py-2.5 text-xs text-soft">
      <p className="flex-1 tabular-nums">
        {count(first)}–{count(first + shown - 1)}
        {total !== null && ` of ${count(total)}`}
      </p>
      {step("Previous page", number > 1 ? number - 1 : null, <ChevronLeft />)}
      {step("Next page", hasNext ? number + 1 : null, <ChevronRight />)}
    </div>
  );
}
