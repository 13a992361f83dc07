import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { RoleChooser, SignOutButton } from "@/components/entry/role-chooser";
import { pageCaller } from "@/lib/adapters/console/caller";
import { roleChoices } from "@/lib/features/policy/own-access";

export default async function ChooseRole(): Promise<ReactNode> {
  const caller = await pageCaller();
  return (
    <Panel
      title="Choose your role"
      lead="You can do only what your active role allows. You can switch at any time."
      isWide
      footer={
        <>
          Signed in as {caller.user.name} <SignOutButton />
        </>
      }
    >
      <RoleChooser initial={roleChoices(caller, "")} />
    </Panel>
  );
}
