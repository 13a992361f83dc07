import type { ReactNode } from "react";
import { Card } from "@/components/ui/card";
import { Link } from "@/components/ui/link";
import type { Step } from "@/lib/engine/changes/steps";
import { appointeesOf } from "@/lib/features/identity/protected-accounts";
import { signInMethodsInWords } from "@/lib/features/identity/sign-in-methods";
import type { Caller } from "@/lib/store/caller";

const MAX_SHOWN = 20;

export async function Appointees({
  caller,
  step,
}: {
  caller: Caller;
  step: Step;
}): Promise<ReactNode> {
  const users = appointeesOf(step, caller.policy).filter(({ service }) => !service);
  if (users.length === 0) return null;
  const rows: ReactNode[] = [];
  for (const { id, name } of users.slice(0, MAX_SHOWN)) {
    rows.push(
      <li key={id} className="px-4 py-3">
        <Link href={`/users/${id}`} className="text-link">
          {name}
        </Link>
        <p className="wrap-anywhere text-soft">
          {(await signInMethodsInWords(caller.store.db, id)).join(" ")}
        </p>
      </li>,
    );
  }
  return (
    <Card
      title="Who can sign in as the people appointed"
      hint="Whoever holds an account gets its new authority. Check with each person that the account is in their hands."
    >
      <ul className="divide-y">{rows}</ul>
      {users.length > MAX_SHOWN && (
        <p className="px-4 py-3 text-soft">
          And {users.length - MAX_SHOWN} more. See their own pages.
        </p>
      )}
    </Card>
  );
}
