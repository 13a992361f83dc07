import type { ReactNode } from "react";
import { ChangePasswordForm } from "@/components/entry/password-forms";
import { ResetAddressCard } from "@/components/mail/reset-address-card";
import { LinkOwnAccount } from "@/components/settings/link-own-account";
import { Screen } from "@/components/shell/screen";
import { Card, Columns } from "@/components/ui/card";
import { pageCaller } from "@/lib/adapters/console/caller";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { storedHash } from "@/lib/features/identity/passwords";
import { isLinked } from "@/lib/features/identity/single-sign-on";
import { readInstallation } from "@/lib/store/installation";
import { FactorsCard } from "./factors-card";
import { SessionsCard } from "./sessions-card";

export default async function Account(): Promise<ReactNode> {
  const caller = await pageCaller();
  const { store, user } = caller;
  const [{ provider, allowsPasswords }, hash] = await Promise.all([
    readInstallation(store.db),
    storedHash(store.db, user.id),
  ]);
  const mayChange = allowsPasswords && hash !== undefined;
  const password = (
    <Card title="Password" hint={mayChange && "Changing it ends your other sessions."}>
      <div className="p-4">
        {mayChange ? (
          <ChangePasswordForm />
        ) : (
          <p className="text-soft">
            You sign in through {provider?.name ?? "a provider"}. Change your password there.
          </p>
        )}
      </div>
    </Card>
  );
  return (
    <Screen title="Your account" lead={`How you sign in as ${nameInWords(user)}, and where.`}>
      {provider && !(await isLinked(store.db, user.id, provider)) && (
        <LinkOwnAccount provider={provider.name} />
      )}
      <Columns
        aside={
          <>
            {password}
            <ResetAddressCard caller={caller} />
          </>
        }
      >
        <FactorsCard caller={caller} />
        <SessionsCard caller={caller} />
      </Columns>
    </Screen>
  );
}
