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
import { EditorCard, FullWindowButton } from "../ui/full-window";
import { Link } from "../ui/link";
import { CellForm } from "./cell-form";
import { cellInWords, groupCellInWords } from "./cell-mark";
import { Filters } from "./filters";
import { Grid } from "./grid";
import { areaOf, groupAt, isSingle, locate, single } from "./range";
import type { CellPosition, LocatedCell, Range } from "./range";

const BLOCK = 30;

const HELP =
  "Click or press Space to allocate. Drag, or hold Shift, for a range. Enter or a right click opens a cell.";
const GROUPED_HELP =
  "A number says how many of the object's transactions the role holds. Click an object to open it, and a cell to allocate.";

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
  /** The one that `window` answers. */
  shownFilter: MatrixFilter;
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
    shownFilter: data?.filter ?? filter,
    error,
    isStale: JSON.stringify(data?.filter) !== JSON.stringify(filter),
    onScroll,
  };
}

/** Tells one address's filter from another's. Opening an object does not change it. */
const addressOf = (filter: MatrixFilter): string => JSON.stringify({ ...filter, toggled: [] });

export function MatrixEditor({
  filter,
  compared,
}: {
  filter: MatrixFilter;
  compared: readonly Ref[];
}): ReactNode {
  const address = addressOf(filter);
  const [toggles, setToggles] = useState({ address, objects: filter.toggled });
  if (toggles.address !== address) setToggles({ address, objects: filter.toggled });
  const { window, shownFilter, error, isStale, onScroll } = useWindow({
    ...filter,
    toggled: toggles.objects,
  });
  // A selection is valid only while the matrix's stamp stays the same. The cursor on an object that
  // is being opened or closed has no stamp, because that row stays where it is.
  const [selected, setSelected] = useState<Range & { stamp: string | null; address: string }>();
  const [isFull, setFull] = useState(false);
  const [opened, setOpened] = useState<LocatedCell | null>(null);
  const { mutate } = useDraftEdit((edit: MatrixEdit) => editMatrix(edit));
  const isValid = selected?.address === address && [null, window?.stamp].includes(selected.stamp);
  const range = isValid ? selected : null;
  const here = window && range && locate(window, range.cursor);
  const group = window && range && groupAt(window, range.cursor);

  function edit(what: MatrixEdit["do"]): void {
    if (window && range)
      mutate({ filter: shownFilter, stamp: window.stamp, area: areaOf(range), do: what });
  }

  function open(spot: CellPosition): void {
    const heading = window && groupAt(window, spot);
    if (!heading) return setOpened((window && locate(window, spot)) ?? null);
    const others = toggles.objects.filter((object) => object !== heading.object);
    const isToggled = others.length < toggles.objects.length;
    setToggles({ address, objects: isToggled ? others : [...others, heading.object] });
    setSelected({ ...single(spot), stamp: null, address });
  }

  // A click opens a narrowed or inherited cell. Toggling it would lose the narrowing, or seem to
  // remove an inherited transaction.
  function click(spot: CellPosition): void {
    if (group || here?.cell?.isNarrowed || here?.cell?.state === "inherited") open(spot);
    else if (here) edit("toggle");
  }

  const area = range && !isSingle(range) ? areaOf(range) : null;
  return (
    <EditorCard isFull={isFull} onFull={setFull}>
      <Filters filter={filter} compared={compared} comparison={window?.comparison ?? null}>
        <FullWindowButton isFull={isFull} onFull={setFull} />
      </Filters>
      <div aria-busy={isStale} className="relative min-h-64 flex-1">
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
            key={addressOf(shownFilter)}
            window={window}
            isGrouped={shownFilter.byObject}
            range={range}
            onRange={(next) => setSelected({ ...next, stamp: window.stamp, address })}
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
      <footer className="flex min-h-10 flex-wrap items-center gap-2 px-3 py-1 text-xs text-soft">
        <p className="min-w-0 flex-1 basis-48">
          {area &&
            `${plural(area.right - area.left + 1, "role")} by ${plural(area.bottom - area.top + 1, "row")} selected${filter.byObject ? ". Closed objects are left as they are" : ""}`}
          {!area && here && (
            <>
              <b className="font-medium text-ink">
                {here.role.name} · {here.transaction.name}
              </b>{" "}
              {cellInWords(here.cell)}
            </>
          )}
          {!area && group && (
            <>
              <b className="font-medium text-ink">
                {window.roles[range.cursor.column - window.left]?.name} ·{" "}
                {group.object ?? "No object"}
              </b>{" "}
              {groupCellInWords(group.cells[range.cursor.column], group.count)}
            </>
          )}
          {!area && !here && !group && (filter.byObject ? GROUPED_HELP : HELP)}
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
            {plural(window.columnCount, "role")} · {plural(window.transactionCount, "transaction")}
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
    </EditorCard>
  );
}
