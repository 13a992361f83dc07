import { redirect } from "next/navigation";
import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { SignInForm } from "@/components/entry/password-forms";
import { OrWithPassword, ProviderButton } from "@/components/entry/provider-button";
import { SecondStep } from "@/components/entry/second-step";
import { Callout } from "@/components/ui/callout";
import { Link } from "@/components/ui/link";
import { atConsole, currentSession } from "@/lib/adapters/console/caller";
import { queryOf } from "@/lib/adapters/console/page-props";
import type { ListProps } from "@/lib/adapters/console/page-props";
import { shared } from "@/lib/adapters/console/shared";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { DEAD_LINK } from "@/lib/features/identity/links";
import { factorChoices } from "@/lib/features/identity/own-factors";
import type { SignOnRefusal } from "@/lib/features/identity/single-sign-on";
import { offersResets } from "@/lib/features/mail/resets";
import { readInstallation } from "@/lib/store/installation";

const REFUSALS = new Map<string, string>(
  Object.entries({
    "no-account":
      "You signed in at the provider, but Rolebook has no account for you. Ask an administrator.",
    disabled: "Your account is disabled.",
    "needs-link": "Your account must be linked first. Ask an administrator for a one-time link.",
    taken: "That identity is linked to another account already.",
    "dead-link": DEAD_LINK,
  } satisfies Record<SignOnRefusal, string>),
);

export default async function SignIn(props: ListProps): Promise<ReactNode> {
  const { error } = await queryOf(props);
  const failure = error && (
    <Callout
      tone="bad"
      role="alert"
      title={
        REFUSALS.get(error) ??
        "Single sign-on did not succeed. Try again, or ask an administrator: the cause is in Rolebook's log."
      }
    />
  );
  const session = await currentSession();
  if (session && !session.caller) {
    const choices = await factorChoices(atConsole(session));
    return <SecondStep name={nameInWords(session.user)} choices={choices} />;
  }
  if (session) {
    if (!failure) redirect("/");
    return (
      <Panel
        title="Nothing was linked"
        footer={
          <Link href="/" className="text-link">
            Back to Rolebook
          </Link>
        }
      >
        {failure}
      </Panel>
    );
  }
  const { setUpAt, provider, allowsPasswords } = await readInstallation(shared().store.db);
  if (!setUpAt) {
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
      footer={
        (await offersResets(shared().store.db)) ? (
          <Link href="/forgot-password" className="text-link">
            Forgot your password?
          </Link>
        ) : (
          allowsPasswords && "Forgotten your password? An administrator can give you a reset link."
        )
      }
    >
      {failure}
      {provider && <ProviderButton name={provider.name} />}
      {provider && allowsPasswords && <OrWithPassword />}
      {allowsPasswords && <SignInForm isSecond={provider !== null} />}
    </Panel>
  );
}
