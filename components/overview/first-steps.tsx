import clsx from "clsx";
import { Check } from "lucide-react";
import type { ReactNode } from "react";
import type { Checklist } from "@/lib/features/home/checklist";
import { TONES } from "../ui/badge";
import { buttonClass } from "../ui/button-class";
import { Card } from "../ui/card";
import { Link } from "../ui/link";
import { HideButton } from "./hide-button";

export const CHECKLIST_COOKIE = "checklist";

const STEPS: readonly [keyof Checklist, title: string, detail: string, href: string][] = [
  [
    "transactions",
    "Name the transactions",
    "A transaction is something that people do, such as Initiate payment.",
    "/transactions",
  ],
  [
    "roles",
    "Gather them into roles",
    "A senior role inherits all that its junior roles hold.",
    "/roles",
  ],
  ["assignments", "Assign people", "They work in one role at a time: their active role.", "/users"],
  ["rules", "Keep duties apart", "A rule says what no one person may combine.", "/rules"],
  [
    "application",
    "Connect an application",
    "With a key, it can ask who may do what.",
    "/applications",
  ],
];

export function FirstSteps({ checklist }: { checklist: Checklist }): ReactNode {
  const done = STEPS.filter(([step]) => checklist[step]).length;
  return (
    <Card
      title="Build your policy"
      hint={`${done} of ${STEPS.length} steps done`}
      actions={
        <>
          <Link href="/import" className={buttonClass({ size: "small" })}>
            Import from files
          </Link>
          <HideButton cookie={CHECKLIST_COOKIE} label="Hide the checklist" />
        </>
      }
    >
      <ol className="grid gap-1 p-2 sm:grid-cols-2 xl:grid-cols-5">
        {STEPS.map(([step, title, detail, href], i) => (
          <li key={step}>
            <Link href={href} className="flex h-full gap-2.5 rounded-lg p-2.5 hover:bg-wash">
              <span
                className={clsx(
                  "grid size-6 shrink-0 place-items-center rounded-full text-xs font-semibold",
                  checklist[step] ? TONES.good : TONES.accent,
                )}
              >
                {checklist[step] ? <Check role="img" aria-label="Done:" /> : i + 1}
              </span>
              <span>
                <span className={clsx("block font-medium", checklist[step] && "text-soft")}>
                  {title}
                </span>
                <span className="block text-xs text-soft">{detail}</span>
              </span>
            </Link>
          </li>
        ))}
      </ol>
    </Card>
  );
}
