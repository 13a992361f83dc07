"use client";

import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { progressInWords } from "@/lib/base/progress";
import type { Progress } from "@/lib/base/progress";
import { BusyNotice } from "./busy-notice";

async function fetchProgress(): Promise<Progress> {
  const response = await fetch("/import/progress");
  const progress = response.ok ? ((await response.json()) as Progress | null) : null;
  // Behind a load balancer another instance may answer. The last step that was seen then stays.
  if (!progress) throw new Error("This instance is not running the import.");
  return progress;
}

/** `title` stands until the server tells of a step, which it does only for a large import. */
export function ImportProgress({ title }: { title: string }): ReactNode {
  const { data } = useQuery({
    queryKey: ["import-progress", title],
    queryFn: fetchProgress,
    refetchInterval: 500,
    retry: false,
    gcTime: 0,
  });
  if (!data) return <BusyNotice title={title} />;
  const done = data.count && data.count.done / data.count.total;
  return <BusyNotice title={progressInWords(data)} done={done} />;
}
