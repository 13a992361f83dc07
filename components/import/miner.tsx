"use client";

import { useMutation } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import type { ReactNode } from "react";
import { readUploadedHoldings } from "@/app/actions/import";
import { unwrap } from "@/lib/console/result";
import type { Mined } from "@/lib/mining/algorithm/mine";
import type { Holdings } from "@/lib/mining/proposal";
import { Failure } from "../policy/problems";
import { Button } from "../ui/button";
import { Callout } from "../ui/callout";
import { Card } from "../ui/card";
import { FileDrop } from "../ui/file-drop";
import { MinedRoles } from "./mined-roles";
import { formOf } from "./use-import";
import { Working } from "./working";

function Run({ holdings, cancel }: { holdings: Holdings; cancel: ReactNode }): ReactNode {
  const [state, setState] = useState<number | Mined | "failed">(0);
  useEffect(() => {
    const worker = new Worker(new URL("./mining.worker.ts", import.meta.url));
    worker.onmessage = ({ data }: MessageEvent<number | Mined>): void => setState(data);
    worker.onerror = (): void => setState("failed");
    worker.postMessage(holdings.held);
    return () => worker.terminate();
  }, [holdings]);
  if (state === "failed")
    return (
      <Callout
        tone="bad"
        role="alert"
        title="Mining failed in this browser. The command rolebook mine does the same."
      />
    );
  if (typeof state !== "number") return <MinedRoles holdings={holdings} mined={state} />;
  return (
    <Working title="Looking for the fewest roles…" done={state}>
      {cancel}
    </Working>
  );
}

export function Miner(): ReactNode {
  const read = useMutation({ mutationFn: (file: File) => unwrap(readUploadedHoldings(formOf([file]))) });
  const cancel = <Button onClick={read.reset}>Cancel</Button>;
  function choose(files: readonly File[]): void {
    const file = files.at(-1);
    if (file) read.mutate(file);
    else read.reset();
  }
  return (
    <>
      <Card>
        <div className="space-y-2 p-4">
          <FileDrop
            files={read.variables ? [read.variables] : []}
            onChange={choose}
            hint="One file of who has which permission, in CSV, XLSX or two bare columns"
          />
          {read.data?.notices.map((notice) => (
            <Callout key={notice} title={notice} />
          ))}
        </div>
      </Card>
      {read.isPending && <Working title="Reading the file…">{cancel}</Working>}
      <Failure error={read.error} />
      {read.data && <Run key={read.submittedAt} holdings={read.data} cancel={cancel} />}
    </>
  );
}
