import clsx from "clsx";
import { Minus, Pencil, Plus } from "lucide-react";
import type { ReactNode } from "react";
import { plural } from "@/lib/base/plural";
import type { ImportSummary } from "@/lib/features/files/import-summary";
import { Callout } from "../ui/callout";
import { Table } from "../ui/table";

const WAYS = {
  added: [Plus, "text-good"],
  changed: [Pencil, "text-warn"],
  removed: [Minus, "text-bad"],
} as const;

function Steps({ steps, effects }: ImportSummary): ReactNode {
  return (
    <details open={steps[0]?.way === "removed"}>
      <summary className="px-4 py-3 font-medium">
        {steps.length < effects
          ? `The first ${steps.length} of ${plural(effects, "change")}`
          : "Each change"}
      </summary>
      <ul
        tabIndex={0}
        aria-label="Changes"
        className="max-h-80 space-y-1.5 overflow-y-auto px-4 pb-3"
      >
        {steps.map(({ way, words }, i) => {
          const [Icon, tone] = WAYS[way];
          return (
            <li key={i} className="flex gap-2">
              <Icon className={clsx("mt-0.5", tone)} /> <span className="min-w-0">{words}</span>
            </li>
          );
        })}
      </ul>
    </details>
  );
}

export function Summary({ summary }: { summary: ImportSummary }): ReactNode {
  const { files, tally, violations, notices, steps } = summary;
  const count = (n: number): string => (n > 0 ? n.toLocaleString("en") : "–");
  return (
    <>
      <div className="space-y-2 p-4">
        {files.map(({ name, format }) => (
          <p key={name}>
            <span className="font-medium">{name}</span>{" "}
            <span className="text-soft">is {format}.</span>
          </p>
        ))}
        {notices.length > 0 && (
          <Callout tone="warn" title="Worth checking">
            {notices.map((notice, i) => (
              <p key={i}>{notice}</p>
            ))}
          </Callout>
        )}
        {violations.total > 0 && (
          <Callout
            tone="warn"
            title={`${plural(violations.total, "violation")}, monitored or excepted`}
          >
            {violations.items.map((violation) => (
              <p key={violation}>{violation}.</p>
            ))}
          </Callout>
        )}
        {tally.length === 0 && (
          <Callout title="Nothing to change: the policy already says all of this." />
        )}
      </div>
      {tally.length > 0 && (
        <Table
          rows={tally}
          keyOf={({ kind }) => kind}
          columns={[
            {
              header: "What",
              cell: ({ kind }) => <span className="font-medium capitalize">{kind}s</span>,
            },
            { header: "Added", kind: "number", cell: ({ added }) => count(added) },
            { header: "Changed", kind: "number", cell: ({ changed }) => count(changed) },
            tally.some(({ removed }) => removed > 0) && {
              header: "Removed",
              kind: "number",
              cell: ({ removed }) => count(removed),
            },
          ]}
        />
      )}
      {steps.length > 0 && <Steps {...summary} />}
    </>
  );
}
