import clsx from "clsx";
import { Minus, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import { SHIFTS } from "@/lib/engine/changes/impact";
import type {
  AccessChange,
  AccessChangeKind,
  ChangePreview,
} from "@/lib/features/views/change-preview";
import { FoldedItems } from "../policy/folded-items";
import { Name } from "../policy/name";
import { Names } from "../policy/names";
import { PlaceLine } from "../policy/places";
import { Callout } from "../ui/callout";
import { NEEDS_SECOND } from "./proposal-messages";

const VERBS = {
  gains: ["gain", ""],
  widened: ["get", " more of"],
  narrowed: ["keep", " less of"],
  loses: ["lose", ""],
};

function AccessChangeLine({
  change,
  kind,
}: {
  change: AccessChange;
  kind: AccessChangeKind;
}): ReactNode {
  const { people, transactions } = change;
  if (people.total === 0) return null;
  const [verb, extent] = VERBS[kind];
  const isMore = kind === "gains" || kind === "widened";
  const Icon = isMore ? Plus : Minus;
  return (
    <div className="flex gap-2.5">
      <Icon className={clsx("mt-0.5", isMore ? "text-good" : "text-bad")} />
      <div className="min-w-0">
        <p className="font-medium">
          {plural(people.total, `person ${verb}s`, `people ${verb}`)}
          {extent} {plural(transactions.total, "transaction")}
        </p>
        <p className="text-xs leading-5 text-soft">
          <Names of={people} />: <Names of={transactions} />
        </p>
      </div>
    </div>
  );
}

function toBreach({ user, rule }: ChangePreview["tolerated"]["items"][number]): ReactNode {
  return (
    <li key={`${user.id} ${rule.id}`}>
      <Name of={user} inline /> breaks <Name of={rule} inline />
    </li>
  );
}

/** What a change would do, said before it is made. */
export function ChangeSummary({ preview }: { preview: ChangePreview }): ReactNode {
  const { changesNothing, impact, where, tolerated, ended, pastEnds, notices } = preview;
  const folded = tolerated.rest ?? [];
  const isCompared = "gains" in impact;
  const line = (kind: AccessChangeKind): ReactNode =>
    isCompared && <AccessChangeLine change={impact[kind]} kind={kind} />;
  return (
    <div role="status" className="space-y-2">
      <div className="space-y-2 rounded-lg bg-wash px-3.5 py-3">
        {line("gains")}
        {line("widened")}
        <PlaceLine verb="Gained" where={where} />
        {line("narrowed")}
        {line("loses")}
        <PlaceLine verb="Lost" where={where} />
        {isCompared && SHIFTS.every((kind) => impact[kind].people.total === 0) && (
          <p className="text-soft">
            {changesNothing
              ? "This changes nothing."
              : "Nobody gains or loses a transaction today."}
          </p>
        )}
        {!isCompared && (
          <p className="font-medium">
            This touches the roles of {plural(impact.affected, "person", "people")}.
          </p>
        )}
        {ended > 0 && (
          <p className="text-good">{plural(ended, "violation ends", "violations end")}.</p>
        )}
        {notices.map((notice) => (
          <p key={notice}>{notice}</p>
        ))}
      </div>
      {pastEnds > 0 && (
        <Callout
          tone="warn"
          title={`The end has already passed, so ${plural(pastEnds, "assignment gives", "assignments give")} no access.`}
        />
      )}
      {preview.waits && <Callout tone="accent" title={NEEDS_SECOND} />}
      {tolerated.total > 0 && (
        <Callout
          tone="warn"
          title={`${plural(tolerated.total, "violation")} will be reported, and not blocked`}
        >
          <ul>
            {tolerated.items.map(toBreach)}
            <FoldedItems more={tolerated.total - tolerated.items.length} listed={folded.length}>
              {folded.map(toBreach)}
            </FoldedItems>
          </ul>
        </Callout>
      )}
    </div>
  );
}
