import clsx from "clsx";
import { Minus, Plus, Users, X } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { stepInWords } from "@/lib/engine/decisions/story";
import type { Clash } from "@/lib/features/authoring/drafts/clashes";
import type { Draft } from "@/lib/features/authoring/drafts/draft";
import type { Review } from "@/lib/features/authoring/drafts/review";
import type { ImpactRow, ReviewView } from "@/lib/features/authoring/drafts/review-view";
import { Name } from "../policy/name";
import { Chips, Words } from "../policy/names";
import { PlaceLine } from "../policy/places";
import { violationColumns, violationKey } from "../tables/violation-table";
import { Badge } from "../ui/badge";
import { Callout } from "../ui/callout";
import { Card, Empty } from "../ui/card";
import { Link } from "../ui/link";
import { SearchBox } from "../ui/query-controls";
import { PagedTable, PagerOf } from "../ui/table";
import { CommandButton } from "./review-controls";

const MAX_CLASHES = 50;

export function ClashList({
  clashes,
  whose,
}: {
  clashes: readonly Clash[];
  whose: string;
}): ReactNode {
  return (
    <ul className="space-y-2">
      {clashes.slice(0, MAX_CLASHES).map(({ colleague, theirs, mine }, i) => (
        <li key={i}>
          <p>
            {colleague}: <Words of={theirs} />
          </p>
          <p>
            {whose}: <Words of={mine} />
          </p>
        </li>
      ))}
      {clashes.length > MAX_CLASHES && <li>… and {clashes.length - MAX_CLASHES} more.</li>}
    </ul>
  );
}

export function Clashes({
  clashes,
  revision,
}: {
  clashes: readonly Clash[];
  revision: number;
}): ReactNode {
  return (
    <Callout tone="bad" title="The draft would overwrite what was changed after it began">
      <ClashList clashes={clashes} whose="Your draft" />
      <p className="flex flex-wrap items-center gap-2">
        Drop your step to keep theirs, or
        <CommandButton size="small" command={{ do: "overrule", revision }}>
          {clashes.length > 1 ? `Overwrite all ${clashes.length} of theirs` : "Overwrite theirs"}
        </CommandButton>
      </p>
    </Callout>
  );
}

export function Changes({ changes }: Pick<ReviewView, "changes">): ReactNode {
  return (
    <Card title="What changes" hint={plural(changes.total ?? 0, "change")}>
      <ul className="space-y-2 px-4 py-3">
        {changes.rows.length === 0 && (
          <li className="text-soft">
            Nothing: the steps cancel out, or the policy already says this.
          </li>
        )}
        {changes.rows.map((sentence, i) => (
          <li key={i}>
            <Words of={sentence} />
          </li>
        ))}
      </ul>
      <PagerOf page={changes} param="changes" />
    </Card>
  );
}

function AccessChanges({ gains, widened, narrowed, loses, where }: ImpactRow): ReactNode {
  const line = (
    Icon: typeof Plus,
    label: string,
    tone: string,
    refs: ImpactRow["gains"],
  ): ReactNode =>
    refs.total > 0 && (
      <div className="flex gap-2">
        <span
          className={clsx("flex h-5 w-16 shrink-0 items-center gap-0.5 text-xs font-medium", tone)}
        >
          <Icon className="size-3!" />
          {label}
        </span>
        <div className="min-w-0">
          <Chips of={refs} />
        </div>
      </div>
    );
  return (
    <div className="space-y-1.5">
      {line(Plus, "Gains", "text-good", gains)}
      {line(Plus, "More of", "text-good", widened)}
      <PlaceLine verb="Gained" where={where} />
      {line(Minus, "Less of", "text-bad", narrowed)}
      {line(Minus, "Loses", "text-bad", loses)}
      <PlaceLine verb="Lost" where={where} />
    </div>
  );
}

export function People({
  people,
  gaining,
  losing,
  isFiltered,
}: ReviewView & { isFiltered: boolean }): ReactNode {
  return (
    <Card
      title="Who gains and loses"
      hint={`${plural(gaining, "person gains", "people gain")}, and ${plural(losing, "loses", "lose")}`}
      actions={gaining + losing > 0 && <SearchBox label="Search people" />}
    >
      <PagedTable
        page={people}
        isFiltered={isFiltered}
        empty={<Empty icon={Users} title="Nobody gains or loses a transaction today" />}
        keyOf={({ user }) => user.id}
        columns={[
          { header: "User", width: "w-1/4", cell: ({ user }) => <Name of={user} strong /> },
          { header: "Transactions", cell: (row) => <AccessChanges {...row} /> },
        ]}
      />
    </Card>
  );
}

export function Stories({ stories }: Pick<Review, "stories">): ReactNode {
  const notable = stories.filter(({ live, drafted }) => !drafted.passes || !live.passes);
  const passing = stories.filter(({ drafted }) => drafted.passes).length;
  return (
    <Card
      title="Stories"
      hint={
        stories.length > 0
          ? `${passing} of ${stories.length} go as expected`
          : "None is saved yet. Write them in the simulator."
      }
    >
      {notable.map(({ live, drafted }) => (
        <div key={drafted.id} className="space-y-1 px-4 py-3">
          <p className="flex flex-wrap items-center gap-2">
            <Link
              href={`/simulator?tab=stories&on=draft&story=${drafted.id}`}
              className="font-medium hover:text-accent hover:underline"
            >
              {drafted.name}
            </Link>
            {drafted.passes ? (
              <Badge tone="good">Fixed by the draft</Badge>
            ) : (
              <Badge tone={live.passes ? "bad" : "warn"}>
                {live.passes ? "Broken by the draft" : "Already failing"}
              </Badge>
            )}
          </p>
          {drafted.steps.map((step, i) => {
            const result = drafted.results[i];
            return (
              !result?.isExpected && (
                <p key={i} className="text-soft">
                  {stepInWords(step)}: should be {step.expect === "allow" ? "allowed" : "denied"}.{" "}
                  {result?.reason}
                </p>
              )
            );
          })}
        </div>
      ))}
    </Card>
  );
}

export function Steps({ steps, position, broken }: Draft): ReactNode {
  return (
    <Card title="Steps">
      <ol className="max-h-[28rem] overflow-y-auto py-1.5">
        {steps.slice(0, position).map(({ summary }, i) => (
          <li key={i} className="flex items-start gap-2 py-0.5 pr-2 pl-4">
            <span className="w-4 shrink-0 py-1 text-soft tabular-nums">{i + 1}</span>
            <span className="min-w-0 flex-1 py-1">
              <span className={clsx(broken.has(i) && "text-soft line-through")}>{summary}</span>
              {broken.has(i) && (
                <span className="block text-xs text-bad">No longer possible. {broken.get(i)}</span>
              )}
            </span>
            <CommandButton
              look="quiet"
              size="icon"
              aria-label={`Drop step ${i + 1}`}
              command={{ do: "drop", position: i }}
            >
              <X />
            </CommandButton>
          </li>
        ))}
      </ol>
    </Card>
  );
}

export function Violations({
  view,
  side,
  mayResolve = false,
}: {
  view: ReviewView;
  side: "made" | "ended";
  mayResolve?: boolean;
}): ReactNode {
  if (view[side].rows.length === 0) return null;
  return (
    <Card title={`Violations ${side}`} hint={plural(view[side].total ?? 0, "violation")}>
      <PagedTable
        page={view[side]}
        param={side}
        isFiltered={false}
        empty={null}
        keyOf={violationKey}
        columns={violationColumns(mayResolve)}
      />
    </Card>
  );
}
