import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { SignInForm } from "@/components/entry/password-forms";
import { isSetUp } from "@/lib/auth/set-up";
import { currentCaller } from "@/lib/console/caller";
import { sharedStore } from "@/lib/server/shared-store";

export default async function SignIn(): Promise<ReactNode> {
  if (await currentCaller()) redirect("/");
  if (!(await isSetUp(sharedStore().db))) {
    return (
      <Panel
        title="Rolebook is not set up yet"
        lead="Open the one-time link that the server printed when it started. Starting it again prints a new one."
      />
    );
  }
  return (
    <Panel
      title="Sign in"
      lead="You choose your role next."
      footer="Forgotten your password? An administrator can give you a reset link."
    >
      <SignInForm />
    </Panel>
  );
}
