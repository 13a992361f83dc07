import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { AcceptedBulk } from "@/lib/features/bulk/bulk-change";
import type { Remark } from "@/lib/features/bulk/plan";
import { ChangeSummary } from "../forms/change-summary";
import { DutiesLeft } from "../leavers/duties";
import { Names } from "../policy/names";
import type { ActionKind } from "./action-words";

const CHANGED: Record<ActionKind, string> = {
  assign: "To be assigned",
  remove: "To be removed",
  end: "To get this end",
  offboard: "To be offboarded",
};

const REMARKS: Record<Remark, string> = {
  service: "Left alone, as service accounts are changed one at a time",
  self: "Left alone, as this is your own account",
  disabled: "Left alone, as they are disabled or have left",
  "already-holds": "Already assigned, and keeping their present terms",
  "does-not-hold": "Left alone, as they have no such assignment",
  "still-holds": "Still holding it, through a senior role or at another unit",
  "ends-sooner": "Keeping an end that is no later",
  "leaves-sooner": "Keeping a leaving date that is no later",
  "already-left": "Already offboarded",
};

/** Who is changed, who is not and why, and what they gain and lose. */
export function BulkSummary({
  kind,
  preview,
}: {
  kind: ActionKind;
  preview: AcceptedBulk;
}): ReactNode {
  const groups = [
    { title: CHANGED[kind], people: preview.people },
    ...preview.remarks.map(({ remark, people }) => ({ title: REMARKS[remark], people })),
  ].filter(({ people }) => people.total > 0);
  return (
    <>
      {preview.duties && <DutiesLeft duties={preview.duties} />}
      {groups.length > 0 && (
        <ul aria-label="Who changes" className="divide-y rounded-lg border border-edge">
          {groups.map(({ title, people }) => (
            <li key={title} className="px-3.5 py-2.5">
              <p className="font-medium">
                {title}: {plural(people.total, "person", "people")}
              </p>
              <p className="text-xs leading-5 text-soft">
                <Names of={people} />
              </p>
            </li>
          ))}
        </ul>
      )}
      <ChangeSummary preview={preview.summary} />
    </>
  );
}
