"use client";

import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { Grid3x3 } from "lucide-react";
import { useCallback, useState } from "react";
import type { ReactNode } from "react";
import { editMatrix } from "@/app/actions/draft";
import { findMatrix } from "@/app/actions/editors";
import { unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import type { Ref } from "@/lib/engine/model/types";
import type { MatrixFilter } from "@/lib/features/authoring/matrix/axes";
import type { MatrixEdit } from "@/lib/features/authoring/matrix/edit";
import type { Area, MatrixWindow } from "@/lib/features/authoring/matrix/window";
import { DRAFT, useDraftEdit } from "../context/use-draft";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Empty } from "../ui/card";
import { Modal } from "../ui/dialog";
import { Link } from "../ui/link";
import { CellForm } from "./cell-form";
import { cellInWords } from "./cell-mark";
import { Filters } from "./filters";
import { Grid } from "./grid";
import { areaOf, isSingle, locate } from "./range";
import type { CellPosition, LocatedCell, Range } from "./range";

const BLOCK = 30;

/**
 * The visible area plus a margin, rounded to whole blocks, so that most scrolling needs no request.
 */
function around({ top, bottom, left, right }: Area): Area {
  const before = (position: number): number =>
    Math.max(0, Math.floor(position / BLOCK) - 1) * BLOCK;
  const after = (position: number): number => (Math.floor(position / BLOCK) + 2) * BLOCK - 1;
  return { top: before(top), bottom: after(bottom), left: before(left), right: after(right) };
}

/** Fetches one window at a time, so that a long scroll skips the windows in between. */
function useWindow(filter: MatrixFilter): {
  window?: MatrixWindow;
  error: Error | null;
  isStale: boolean;
  onScroll: (visible: Area) => void;
} {
  const [wanted, setWanted] = useState(
    JSON.stringify(around({ top: 0, bottom: 0, left: 0, right: 0 })),
  );
  const [asked, setAsked] = useState(wanted);
  const { data, error, isFetching } = useQuery({
    queryKey: [DRAFT, "matrix", filter, asked],
    queryFn: async () => ({
      filter,
      window: await unwrap(findMatrix(filter, JSON.parse(asked) as Area)),
    }),
    placeholderData: keepPreviousData,
  });
  if (!isFetching && asked !== wanted) setAsked(wanted);
  const onScroll = useCallback((visible: Area) => setWanted(JSON.stringify(around(visible))), []);
  return {
    window: data?.window,
    error,
    isStale: JSON.stringify(data?.filter) !== JSON.stringify(filter),
    onScroll,
  };
}

export function MatrixEditor({
  filter,
  compared,
}: {
  filter: MatrixFilter;
  compared: readonly Ref[];
}): ReactNode {
  const { window, error, isStale, onScroll } = useWindow(filter);
  // A selection is valid only while the matrix's stamp stays the same.
  const [selected, setSelected] = useState<Range & { stamp: string }>();
  const [opened, setOpened] = useState<LocatedCell | null>(null);
  const { mutate } = useDraftEdit((edit: MatrixEdit) => editMatrix(edit));
  const range = selected && selected.stamp === window?.stamp ? selected : null;
  const here = window && range && locate(window, range.cursor);

  function edit(what: MatrixEdit["do"]): void {
    if (window && range) mutate({ filter, stamp: window.stamp, area: areaOf(range), do: what });
  }

  const open = (spot: CellPosition): void => setOpened((window && locate(window, spot)) ?? null);

  // A click opens a narrowed or inherited cell. Toggling it would lose the narrowing, or seem to
  // remove an inherited transaction.
  function click(spot: CellPosition): void {
    if (here?.cell?.isNarrowed || here?.cell?.state === "inherited") open(spot);
    else if (here) edit("toggle");
  }

  const area = range && !isSingle(range) ? areaOf(range) : null;
  return (
    <div className="flex min-h-[32rem] flex-1 flex-col divide-y overflow-hidden rounded-xl border bg-surface shadow-card">
      <Filters filter={filter} compared={compared} comparison={window?.comparison ?? null} />
      <div aria-busy={isStale} className="relative min-h-[28rem] flex-1 md:min-h-64">
        {!window && !error && (
          <div role="status" aria-label="Loading" className="size-full animate-pulse bg-wash/50" />
        )}
        {window && window.rowCount * window.columnCount === 0 && (
          <Empty
            icon={Grid3x3}
            title={`There is no ${window.columnCount === 0 ? "role" : "transaction"} to show`}
          >
            Widen the filters, or{" "}
            <Link
              href={window.columnCount === 0 ? "/roles" : "/transactions"}
              className="text-link"
            >
              create one
            </Link>
            .
          </Empty>
        )}
        {window && window.rowCount * window.columnCount > 0 && (
          <Grid
            key={window.stamp}
            window={window}
            range={range}
            onRange={(next) => setSelected({ ...next, stamp: window.stamp })}
            onClick={click}
            onOpen={open}
            onEdit={edit}
            onScroll={onScroll}
          />
        )}
        <div className="absolute inset-x-4 top-4 z-30">
          <Failure error={error} />
        </div>
      </div>
      <footer className="flex min-h-11 flex-wrap items-center gap-2 px-3 py-2 text-xs text-soft">
        <p className="min-w-0 flex-1 basis-48">
          {area &&
            `${plural(area.right - area.left + 1, "role")} by ${plural(area.bottom - area.top + 1, "row")} selected`}
          {!area && here && (
            <>
              <b className="font-medium text-ink">
                {here.role.name} · {here.transaction.name}
              </b>{" "}
              {cellInWords(here.cell)}
            </>
          )}
          {!area &&
            !here &&
            "Click or press Space to allocate. Drag, or hold Shift, for a range. Enter or a right click opens a cell."}
        </p>
        {area && (
          <>
            <Button size="small" onClick={() => edit("allocate")}>
              Allocate all
            </Button>
            <Button size="small" onClick={() => edit("remove")}>
              Remove all
            </Button>
          </>
        )}
        {!area && here && (
          <Button size="small" onClick={() => setOpened(here)}>
            Objects and modes…
          </Button>
        )}
        {window && !area && !here && (
          <p className="tabular-nums">
            {plural(window.columnCount, "role")} · {plural(window.rowCount, "row")}
          </p>
        )}
      </footer>
      {opened && (
        <Modal
          title={`${opened.transaction.name} for ${opened.role.name}`}
          onClose={() => setOpened(null)}
        >
          <CellForm role={opened.role.id} transaction={opened.transaction.id} />
        </Modal>
      )}
    </div>
  );
}
