import type { ReactNode } from "react";
import { DeadLink } from "@/components/entry/dead-link";
import { SetUpForm } from "@/components/entry/set-up-form";
import type { LinkProps } from "@/lib/adapters/console/page-props";
import { shared } from "@/lib/adapters/console/shared";
import { isSetUpToken } from "@/lib/adapters/set-up/set-up";

export default async function SetUp({ params }: LinkProps): Promise<ReactNode> {
  const { token } = await params;
  if (await isSetUpToken(shared().store.db, token)) return <SetUpForm token={token} />;
  return (
    <DeadLink remedy="Until Rolebook is set up, the server prints a new one each time it starts." />
  );
}
