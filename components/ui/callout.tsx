import clsx from "clsx";
import { CircleCheck, Info, OctagonX, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { TONES } from "./badge";
import type { Tone } from "./badge";

const ICONS = {
  neutral: Info,
  accent: Info,
  good: CircleCheck,
  warn: TriangleAlert,
  bad: OctagonX,
};

interface CalloutProps {
  readonly tone?: Tone;
  readonly title?: ReactNode;
  readonly role?: "alert" | "status";
  readonly children?: ReactNode;
}

export function Callout({ tone = "neutral", title, role, children }: CalloutProps): ReactNode {
  const Icon = ICONS[tone];
  return (
    <div role={role} className={clsx("flex gap-2.5 rounded-lg px-3.5 py-3", TONES[tone])}>
      <Icon className="mt-0.5" />
      <div className="min-w-0 flex-1 space-y-1.5">
        {title && <p className="font-medium">{title}</p>}
        {children && <div className="space-y-2 text-ink">{children}</div>}
      </div>
    </div>
  );
}
