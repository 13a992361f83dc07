import type { ReactNode } from "react";
import { DeadLink } from "@/components/entry/dead-link";
import { Panel } from "@/components/entry/panel";
import { WelcomeForm } from "@/components/entry/password-forms";
import { OrWithPassword, ProviderButton } from "@/components/entry/provider-button";
import type { LinkProps } from "@/lib/adapters/console/page-props";
import { shared } from "@/lib/adapters/console/shared";
import { linksIdentity, setsPassword, userOfLink } from "@/lib/features/identity/links";
import { readInstallation } from "@/lib/store/installation";

export default async function Welcome({ params }: LinkProps): Promise<ReactNode> {
  const { token } = await params;
  const store = shared().store;
  const user = await userOfLink(store.db, (await store.current()).policy, token);
  if (!user) return <DeadLink remedy="Ask an administrator for a new one." />;
  const [installation, withPassword, withProvider] = await Promise.all([
    readInstallation(store.db),
    setsPassword(store.db, token),
    linksIdentity(store.db, token),
  ]);
  const provider = withProvider ? installation.provider : null;
  return (
    <Panel
      title={`Welcome, ${user.displayName ?? user.name}`}
      lead={
        provider
          ? `Link your account by signing in at ${provider.name}.`
          : "Choose your password for Rolebook."
      }
    >
      {provider && <ProviderButton name={provider.name} token={token} />}
      {provider && withPassword && <OrWithPassword />}
      {withPassword && <WelcomeForm token={token} name={user.name} isSecond={provider !== null} />}
    </Panel>
  );
}
