import type { ReactNode } from "react";
import { instantInWords, periodInWords } from "@/lib/engine/model/words";
import type { AccessRequest, ApprovalState } from "@/lib/features/approvals/approval";
import { Badge } from "../ui/badge";
import type { Tone } from "../ui/badge";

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
  deciderName,
  decidedAt,
  note,
}: Pick<AccessRequest, "state" | "deciderName" | "decidedAt" | "note">): ReactNode {
  if (!deciderName || !decidedAt) return null;
  return (
    <p className="text-xs whitespace-pre-line text-soft">
      {state === "expired"
        ? "Approved by"
        : state === "waiting"
          ? "First of two approvals by"
          : "By"}{" "}
      {deciderName}, {instantInWords(decidedAt.getTime())}
      {note && `: ${note}`}
    </p>
  );
}

/** "at Leeds until 1 Jan 2030" */
export function termsOf({ unitName, from, until }: AccessRequest, hasUnits: boolean): string {
  const period = periodInWords({ from: from && from.getTime(), until: until.getTime() });
  if (unitName !== null) return `at ${unitName} ${period}`;
  return hasUnits ? `everywhere, ${period}` : period;
}
