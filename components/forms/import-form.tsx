"use client";

import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import type { ReactNode } from "react";
import { importUploads } from "@/app/actions/policy";
import { unwrap } from "@/lib/console/result";
import { plural } from "@/lib/plural";
import type { ImportSummary } from "@/lib/store/import";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { buttonClass } from "../ui/button-class";
import { Callout } from "../ui/callout";
import { Card } from "../ui/card";
import { FileDrop } from "../ui/file-drop";
import { Link } from "../ui/link";
import { Table } from "../ui/table";

function send(files: readonly File[], dryRun: boolean): Promise<ImportSummary> {
  const form = new FormData();
  for (const file of files) form.append("files", file);
  if (dryRun) form.append("dryRun", "true");
  return unwrap(importUploads(form));
}

function Summary({ summary }: { summary: ImportSummary }): ReactNode {
  const { files, tally, violationsMade, notices } = summary;
  const count = (n: number): string => (n > 0 ? n.toLocaleString("en") : "–");
  return (
    <>
      <div className="space-y-2 p-4">
        {files.map(({ name, format }) => (
          <p key={name}>
            <span className="font-medium">{name}</span> <span className="text-soft">is {format}.</span>
          </p>
        ))}
        {notices.map((notice) => (
          <Callout key={notice} tone="warn" title={notice} />
        ))}
        {violationsMade > 0 && (
          <Callout tone="warn" title={`${plural(violationsMade, "violation")}, monitored or excepted`} />
        )}
        {tally.length === 0 && <Callout title="Nothing to change: the policy already says all of this." />}
      </div>
      {tally.length > 0 && (
        <Table
          rows={tally}
          keyOf={({ kind }) => kind}
          columns={[
            { header: "What", cell: ({ kind }) => <span className="font-medium capitalize">{kind}s</span> },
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
    </>
  );
}

export function ImportForm(): ReactNode {
  const [files, setFiles] = useState<File[]>([]);
  const preview = useMutation({ mutationFn: (chosen: File[]) => send(chosen, true) });
  const apply = useMutation({ mutationFn: () => send(files, false), onSuccess: () => setFiles([]) });

  function choose(chosen: File[]): void {
    setFiles(chosen);
    apply.reset();
    if (chosen.length > 0) preview.mutate(chosen);
    else preview.reset();
  }

  return (
    <>
      <Card>
        <div className="p-4">
          <FileDrop files={files} onChange={choose} />
        </div>
      </Card>
      {preview.isPending && <Callout role="status" title="Reading the files and checking the rules…" />}
      <Failure error={preview.error ?? apply.error} />
      {preview.data && !apply.data && (
        <Card
          title="What would change"
          hint="Nothing has been changed yet."
          actions={
            <Button
              look="primary"
              busy={apply.isPending}
              disabled={preview.data.tally.length === 0}
              onClick={() => apply.mutate()}
            >
              Import
            </Button>
          }
        >
          <Summary summary={preview.data} />
        </Card>
      )}
      {apply.data && (
        <Card
          title="Imported"
          actions={
            <Link href="/roles" className={buttonClass()}>
              See the roles
            </Link>
          }
        >
          <Summary summary={apply.data} />
        </Card>
      )}
    </>
  );
}
