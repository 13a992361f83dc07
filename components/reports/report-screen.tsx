import type { ReactNode } from "react";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { reportQueryFor } from "@/lib/adapters/console/reports";
import { readerZone } from "@/lib/adapters/console/zone";
import { nameInWords } from "@/lib/engine/model/built-ins";
import type { BuiltInTransaction } from "@/lib/engine/model/built-ins";
import { isRefusal } from "@/lib/engine/model/refusal";
import { instantInWords } from "@/lib/engine/model/time-words";
import type { Zone } from "@/lib/engine/model/time-words";
import type { NamedKind } from "@/lib/engine/model/types";
import type { ReportName } from "@/lib/features/audit/report-catalogue";
import type { ReportQuery } from "@/lib/features/audit/reports/report-query";
import { deletedIn } from "@/lib/features/audit/trail/deleted";
import type { Caller } from "@/lib/store/caller";
import { Screen } from "../shell/screen";
import { Callout } from "../ui/callout";
import { Link } from "../ui/link";
import { DownloadMenu, PrintButton, ReportFilter } from "./controls";

/** Authorizes the caller and parses the URL. An invalid URL shows the reason and no rows. */
export async function withReportQuery(
  props: ListProps,
  needs: BuiltInTransaction,
  show: (reportQuery: ReportQuery, caller: Caller) => Promise<ReactNode> | ReactNode,
): Promise<ReactNode> {
  const caller = await pageCaller(needs);
  try {
    return await show(await reportQueryFor(caller, needs, await queryOf(props)), caller);
  } catch (error) {
    if (!isRefusal(error)) throw error;
    return (
      <Screen title="This report can't be made">
        <Callout tone="bad" title={error.message}>
          <Link href="?" className="text-link">
            Clear the filters
          </Link>
        </Callout>
      </Screen>
    );
  }
}

interface ReportScreenProps {
  readonly title: string;
  readonly lead: string;
  readonly report: ReportName;
  readonly reportQuery: ReportQuery;
  readonly actions?: ReactNode;
  /** Parameters for the download, beside those of the page. */
  readonly downloadWith?: Readonly<Record<string, string>>;
  readonly children: ReactNode;
}

function filtersInWords({ policy, ids, query, from, to }: ReportQuery, zone: Zone): string {
  const named = Object.entries(ids).flatMap(([param, id]) =>
    id === undefined
      ? []
      : `${param}: ${policy[param === "actor" ? "users" : (`${param}s` as `${NamedKind}s`)].find(id)?.name ?? id}`,
  );
  const typed = ["tab", "object", "mode", "show", "q", "days"].flatMap((param) =>
    query[param] ? `${param}: ${query[param]}` : [],
  );
  const period = [
    from !== undefined && `from ${instantInWords(from, zone)}`,
    to !== undefined && `to ${instantInWords(to, zone)}`,
  ].filter(Boolean);
  return [...named, ...typed, ...period].join(" · ");
}

/** A filter by unit keeps more than the rows that name the unit, which would surprise a reader. */
function unitFilterInWords(report: ReportName, { policy, ids, units }: ReportQuery): string {
  const unit = policy.units.find(ids.unit ?? 0)?.name;
  if (unit === undefined || units) return "";
  return report === "decisions" || report === "dynamic-conflicts"
    ? `Only requests that named ${unit}, or a unit below it.`
    : `What counts at ${unit} or below it, including roles that are held above it or everywhere.`;
}

export async function ReportScreen({
  title,
  lead,
  report,
  reportQuery,
  actions,
  downloadWith,
  children,
}: ReportScreenProps): Promise<ReactNode> {
  const zone = await readerZone();
  const unitFilter = unitFilterInWords(report, reportQuery);
  const buttons = (
    <>
      {actions}
      <PrintButton />
      <DownloadMenu
        report={reportQuery.units ? `my-units/${report}` : report}
        more={downloadWith}
      />
    </>
  );
  return (
    <Screen
      title={title}
      lead={`${lead} As of ${instantInWords(reportQuery.at, zone)}, at revision ${reportQuery.revision}.`}
      actions={buttons}
    >
      {/* On paper the controls are gone, so this says what the rows are. */}
      <p className="hidden print:block">{filtersInWords(reportQuery, zone)}</p>
      {unitFilter && <p className="text-soft">{unitFilter}</p>}
      {children}
    </Screen>
  );
}

interface FiltersProps {
  readonly reportQuery: ReportQuery;
  readonly by: readonly (NamedKind | "actor")[];
  /** For a log, which outlives what it names. */
  readonly offersDeleted?: boolean;
}

export async function Filters({
  reportQuery,
  by,
  offersDeleted,
}: FiltersProps): Promise<ReactNode> {
  const { store, policy, ids, units } = reportQuery;
  // A filter that is set stays in sight, even as of a date when there were no units.
  const showsUnit = policy.hasUnits || ids.unit !== undefined;
  const isMissing = by.some((param) => ids[param] !== undefined && !policy.has(ids[param]));
  const deleted = isMissing && !units ? await deletedIn(store) : undefined;
  function nameOf(kind: NamedKind, id = 0): string | undefined {
    const live = policy[`${kind}s`].find(id);
    const gone = deleted?.get(id);
    return live ? nameInWords(live) : gone && `${nameInWords(gone)}, deleted`;
  }
  return by
    .filter((param) => param !== "unit" || showsUnit)
    .map((param) => {
      const kind = param === "actor" ? "user" : param;
      return (
        <ReportFilter
          key={param}
          kind={kind}
          param={param}
          inMyUnits={units !== undefined}
          offersDeleted={offersDeleted && !units && kind !== "unit"}
          name={nameOf(kind, ids[param])}
        />
      );
    });
}
