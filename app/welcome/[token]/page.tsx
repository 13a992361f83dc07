import type { ReactNode } from "react";
import { DeadLink } from "@/components/entry/dead-link";
import { Panel } from "@/components/entry/panel";
import { WelcomeForm } from "@/components/entry/password-forms";
import { userOfLink } from "@/lib/auth/links";
import type { LinkProps } from "@/lib/console/page-props";
import { sharedStore } from "@/lib/server/shared-store";

export default async function Welcome({ params }: LinkProps): Promise<ReactNode> {
  const { token } = await params;
  const store = sharedStore();
  const user = await userOfLink(store.db, (await store.current()).policy, token);
  if (!user) return <DeadLink remedy="Ask an administrator for a new one." />;
  return (
    <Panel title={`Welcome, ${user.displayName ?? user.name}`} lead="Choose your password for Rolebook.">
      <WelcomeForm token={token} name={user.name} />
    </Panel>
  );
}
