import { ChevronRight, ScrollText } from "lucide-react";
import type { ReactNode } from "react";
import { pageCaller } from "@/lib/adapters/console/caller";
import type { FieldChange } from "@/lib/engine/facts/wording";
import { labelOf } from "@/lib/engine/model/built-ins";
import type { Policy } from "@/lib/engine/state/policy";
import { withFullName, withFullNames } from "@/lib/features/views/full-names";
import type { EffectView, EntryView } from "@/lib/features/audit/trail/entry-view";
import type { Page } from "@/lib/features/views/paging";
import type { Entry } from "@/lib/store/trail-entry";
import { Name } from "../policy/name";
import { Words } from "../policy/names";
import { Badge } from "../ui/badge";
import { Empty } from "../ui/card";
import { Link } from "../ui/link";
import { PagerOf } from "../ui/table";
import { Time } from "../ui/time";

export function whenOf({ at }: Entry): ReactNode {
  return at.getTime() === 0 ? "At installation" : <Time at={at} />;
}

export function Actor({ policy, entry }: { policy: Policy; entry: Entry }): ReactNode {
  const { actor, actorName, actorRoles, via } = entry;
  return (
    <>
      {actor === null ? (
        actorName
      ) : (
        <Name of={withFullName(policy, { kind: "user", id: actor, name: actorName })} />
      )}
      {actorRoles.length > 0 && ` as ${actorRoles.map(labelOf).join(" + ")}`}
      {via === "api" && ", with a key"}
    </>
  );
}

export function BeforeAndAfter({ fields }: Pick<EffectView, "fields">): ReactNode {
  const value = (words: FieldChange["before"]): ReactNode =>
    words ? <Words of={[words]} /> : <span className="text-soft">–</span>;
  return (
    <table className="w-full max-w-2xl table-fixed rounded-lg bg-wash text-left text-xs [&_td]:px-3 [&_td]:py-1 [&_th]:px-3 [&_th]:py-1 [&_th]:font-medium [&_th]:text-soft">
      <thead>
        <tr>
          <td className="w-28" />
          <th scope="col">Before</th>
          <th scope="col">After</th>
        </tr>
      </thead>
      <tbody className="align-top whitespace-pre-line">
        {fields.map(({ field, before, after }) => (
          <tr key={field}>
            <th scope="row" className="first-letter:uppercase">
              {field}
            </th>
            <td>{value(before)}</td>
            <td>{value(after)}</td>
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function EntryItem({
  policy,
  entry,
  lines,
  more,
  isLimited,
  isBrief,
}: EntryView & { policy: Policy; isBrief?: boolean }): ReactNode {
  const { sequence, kind, reason, via, revision } = entry;
  const isChange = kind === "change";
  const shown = isBrief ? lines.slice(0, 1) : lines;
  const left = more === null ? null : more + lines.length - shown.length;
  const rest = left === null ? "And more" : `And ${left.toLocaleString("en")} more`;
  return (
    <li className="flex items-start gap-3 px-4 py-3">
      <div className="min-w-0 flex-1 space-y-1">
        {isChange && reason && <p className="font-medium whitespace-pre-line">{reason}</p>}
        {shown.map(({ sentence }, i) => (
          <p key={i} className="line-clamp-3">
            <Words of={withFullNames(policy, sentence)} />
          </p>
        ))}
        {left !== 0 && (
          <p className="text-soft">
            {isLimited ? (
              rest
            ) : (
              <Link href={`/trail/${sequence}`} className="text-link">
                {rest}
              </Link>
            )}
          </p>
        )}
        <p className="text-xs text-soft">
          <Actor policy={policy} entry={entry} /> · {whenOf(entry)}{" "}
          {revision !== null && !isBrief && `· revision ${revision} `}
          {via === "sample" && !isBrief && <Badge>Sample</Badge>}
        </p>
        {isChange && !isBrief && (
          <details className="group text-xs print:hidden">
            <summary className="flex w-fit items-center gap-0.5 py-1 text-soft hover:text-ink">
              <ChevronRight className="size-3! group-open:rotate-90" /> Before and after
            </summary>
            <div className="space-y-1.5 pt-1">
              {lines.map(({ fields }, i) => (
                <BeforeAndAfter key={i} fields={fields} />
              ))}
            </div>
          </details>
        )}
      </div>
      {!isLimited && (
        <Link
          href={`/trail/${sequence}`}
          aria-label={`Open entry ${sequence}`}
          className="shrink-0 rounded-md px-1.5 py-1 text-xs text-soft tabular-nums hover:bg-wash hover:text-ink"
        >
          #{sequence}
        </Link>
      )}
    </li>
  );
}

export async function Entries({
  page,
  isBrief,
}: {
  page: Page<EntryView>;
  isBrief?: boolean;
}): Promise<ReactNode> {
  const { policy } = await pageCaller();
  if (page.rows.length === 0)
    return (
      <Empty icon={ScrollText} title="No entries to show">
        Every change is recorded here. If you have set a filter or a period, clear it.
      </Empty>
    );
  return (
    <>
      <ol className="divide-y">
        {page.rows.map((view) => (
          <EntryItem key={view.entry.sequence} {...view} policy={policy} isBrief={isBrief} />
        ))}
      </ol>
      {!isBrief && <PagerOf page={page} />}
    </>
  );
}
