import clsx from "clsx";
import { ChevronRight, CircleCheck, Inbox, Info, OctagonX, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import type { Finding } from "@/lib/features/home/finding";
import { TONES } from "../ui/badge";
import { Card, Empty } from "../ui/card";
import { Link } from "../ui/link";

const LOOKS = {
  urgent: [OctagonX, TONES.bad],
  yours: [Inbox, TONES.accent],
  warning: [TriangleAlert, TONES.warn],
  tidy: [Info, TONES.neutral],
} as const;

function FindingList({ findings }: { findings: readonly Finding[] }): ReactNode {
  return (
    <ul className="divide-y">
      {findings.map(({ weight, title, detail, href }) => {
        const [Icon, tone] = LOOKS[weight];
        return (
          <li key={title} className="overflow-hidden last:rounded-b-xl">
            <Link
              href={href}
              className="flex items-center gap-3 px-4 py-3 -outline-offset-2! hover:bg-wash/60"
            >
              <span className={clsx("grid size-8 shrink-0 place-items-center rounded-lg", tone)}>
                <Icon />
              </span>
              <span className="min-w-0 flex-1">
                <span className="block font-medium">{title}</span>
                <span className="block text-xs text-soft">{detail}</span>
              </span>
              <ChevronRight className="text-soft" />
            </Link>
          </li>
        );
      })}
    </ul>
  );
}

/** `children` is what to say when there are none. */
export function Findings({
  findings,
  children,
}: {
  findings: readonly Finding[];
  children: string;
}): ReactNode {
  return (
    <Card title="Needs attention">
      {findings.length > 0 ? (
        <FindingList findings={findings} />
      ) : (
        <Empty icon={CircleCheck} title="All clear">
          {children}
        </Empty>
      )}
    </Card>
  );
}
