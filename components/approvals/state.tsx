import type { ReactNode } from "react";
import type { AccessRequest, ApprovalState } from "@/lib/features/approvals/approval";
import type { WithDecider } from "@/lib/features/approvals/records";
import { Name } from "../policy/name";
import { Badge } from "../ui/badge";
import type { Tone } from "../ui/badge";
import { Period, Time } from "../ui/time";

const TONES: Record<ApprovalState, Tone> = {
  waiting: "accent",
  approved: "good",
  declined: "bad",
  withdrawn: "neutral",
  lapsed: "neutral",
  expired: "neutral",
};

export function StateBadge({ state }: { state: ApprovalState }): ReactNode {
  return <Badge tone={TONES[state]}>{state.charAt(0).toUpperCase() + state.slice(1)}</Badge>;
}

export function Settlement({
  state,
  decider,
  deciderName,
  decidedAt,
  note,
}: WithDecider<Pick<AccessRequest, "state" | "deciderName" | "decidedAt" | "note">>): ReactNode {
  if (!deciderName || !decidedAt) return null;
  return (
    <p className="text-xs whitespace-pre-line text-soft">
      {state === "expired"
        ? "Approved by"
        : state === "waiting"
          ? "First of two approvals by"
          : "By"}{" "}
      {decider ? <Name of={decider} /> : deciderName}, <Time at={decidedAt} />
      {note && `: ${note}`}
    </p>
  );
}

/** "at Leeds until 1 Jan 2030" */
export function termsOf({ unitName, from, until }: AccessRequest, hasUnits: boolean): ReactNode {
  const period = (
    <Period
      from={from && from.getTime()}
      until={until && until.getTime()}
      none="with no end date"
    />
  );
  if (unitName !== null)
    return (
      <>
        at {unitName} {period}
      </>
    );
  return hasUnits ? <>everywhere, {period}</> : period;
}
