import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { RoleChooser, SignOutButton } from "@/components/entry/role-chooser";
import { pageCaller } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { roleChoices } from "@/lib/features/policy/own-access";

export default async function ChooseRole(props: ListProps): Promise<ReactNode> {
  const caller = await pageCaller();
  if ((await queryOf(props)).after === "sign-in" && caller.actor.roles.length > 0) redirect("/");
  return (
    <Panel
      title="Choose your role"
      lead="The role that you choose is your active role: you can do only what it allows. You can switch at any time."
      isWide
      footer={
        <>
          Signed in as {nameInWords(caller.user)} <SignOutButton />
        </>
      }
    >
      <RoleChooser initial={roleChoices(caller, "")} />
    </Panel>
  );
}
