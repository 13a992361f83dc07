import { KeyRound } from "lucide-react";
import type { ReactNode } from "react";
import { ChangePasswordForm } from "@/components/entry/password-forms";
import { LinkOwnAccount } from "@/components/settings/link-own-account";
import { Screen } from "@/components/shell/screen";
import { Card, Empty } from "@/components/ui/card";
import { pageCaller } from "@/lib/adapters/console/caller";
import { storedHash } from "@/lib/features/identity/passwords";
import { isLinked } from "@/lib/features/identity/single-sign-on";
import { readInstallation } from "@/lib/store/installation";

export default async function Password(): Promise<ReactNode> {
  const { store, user } = await pageCaller();
  const [{ provider, allowsPasswords }, hash] = await Promise.all([
    readInstallation(store.db),
    storedHash(store.db, user.id),
  ]);
  const mayChange = allowsPasswords && hash !== undefined;
  return (
    <Screen
      title="Change password"
      lead={mayChange && "You stay signed in here. Your other sessions end."}
    >
      <div className="max-w-md space-y-5">
        {provider && !(await isLinked(store.db, user.id, provider)) && (
          <LinkOwnAccount provider={provider.name} />
        )}
        <Card>
          {mayChange ? (
            <div className="p-5">
              <ChangePasswordForm />
            </div>
          ) : (
            <Empty icon={KeyRound} title={`You sign in through ${provider?.name ?? "a provider"}`}>
              Change your password there.
            </Empty>
          )}
        </Card>
      </div>
    </Screen>
  );
}
