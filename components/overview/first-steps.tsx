import type { ReactNode } from "react";
import { buttonClass } from "../ui/button-class";
import { Card } from "../ui/card";
import { Link } from "../ui/link";

const STEPS = [
  ["Name the transactions", "What people do, such as Initiate payment.", "/transactions"],
  ["Gather them into roles", "A senior role inherits all that its juniors hold.", "/roles"],
  ["Assign people", "Each of them chooses a role at sign-in.", "/users"],
  ["Keep duties apart", "Say what no one person may combine.", "/rules"],
] as const;

export function FirstSteps(): ReactNode {
  const shortcut = (
    <Link href="/import" className={buttonClass({ look: "primary" })}>
      Import from files
    </Link>
  );
  return (
    <Card
      title="Build your policy"
      hint="By hand, in four steps, or from tables that you already have."
      actions={shortcut}
    >
      <ol className="grid gap-1 p-2 sm:grid-cols-2 xl:grid-cols-4">
        {STEPS.map(([title, detail, href], i) => (
          <li key={href}>
            <Link href={href} className="flex h-full gap-3 rounded-lg p-3 hover:bg-wash">
              <span className="grid size-6 shrink-0 place-items-center rounded-full bg-accent-wash text-xs font-semibold text-accent">
                {i + 1}
              </span>
              <span>
                <span className="block font-medium">{title}</span>
                <span className="block text-xs text-soft">{detail}</span>
              </span>
            </Link>
          </li>
        ))}
      </ol>
    </Card>
  );
}
