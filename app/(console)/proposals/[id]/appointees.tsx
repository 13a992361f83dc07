import type { ReactNode } from "react";
import { Name } from "@/components/policy/name";
import { Names } from "@/components/policy/names";
import { Card } from "@/components/ui/card";
import { readerZone } from "@/lib/adapters/console/zone";
import type { Step } from "@/lib/engine/changes/steps";
import { appointeesOf } from "@/lib/features/identity/protected-accounts";
import { signInMethodsInWords } from "@/lib/features/identity/sign-in-methods";
import { fold } from "@/lib/features/views/refs";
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
  for (const { id } of users.slice(0, MAX_SHOWN)) {
    rows.push(
      <li key={id} className="px-4 py-3">
        <Name of={caller.policy.users.ref(id)} inline />
        <p className="wrap-anywhere text-soft">
          {(await signInMethodsInWords(caller.store.db, id, await readerZone())).join(" ")}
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
          See also the pages of{" "}
          <Names
            of={fold(
              users.slice(MAX_SHOWN).map(({ id }) => caller.policy.users.ref(id)),
              3,
            )}
          />
          .
        </p>
      )}
    </Card>
  );
}
