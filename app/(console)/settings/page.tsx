import type { ReactNode } from "react";
import {
  DisconnectForm,
  FourEyesForm,
  PasswordsForm,
  ProviderForm,
} from "@/components/settings/forms";
import { LinkOwnAccount } from "@/components/settings/link-own-account";
import { SecondFactorCard } from "@/components/settings/second-factor-card";
import { TestSignInButton } from "@/components/settings/test-sign-in-button";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Card } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { redirectUri } from "@/lib/features/identity/code-flow";
import { isLinked } from "@/lib/features/identity/single-sign-on";
import { secretKeyWarning } from "@/lib/features/secrets";
import { readInstallation } from "@/lib/store/installation";

interface SettingProps {
  readonly title: string;
  readonly isOn: boolean;
  readonly actions: ReactNode;
  readonly children: ReactNode;
}

function Setting({ title, isOn, actions, children }: SettingProps): ReactNode {
  return (
    <section aria-label={title} className="flex flex-wrap items-start gap-x-8 gap-y-3 p-4">
      <div className="min-w-0 flex-1 basis-72 space-y-1">
        <h2 className="flex items-center gap-2 font-semibold">
          {title} <Badge tone={isOn ? "good" : "neutral"}>{isOn ? "On" : "Off"}</Badge>
        </h2>
        <div className="max-w-xl space-y-1 text-soft">{children}</div>
      </div>
      {actions && <div className="flex flex-wrap gap-2">{actions}</div>}
    </section>
  );
}

const switchLabels = (what: string, isOn: boolean): { label: string; brief: string } => ({
  label: `Turn ${what} ${isOn ? "off" : "on"}`,
  brief: `Turn ${isOn ? "off" : "on"}`,
});

export default async function Settings(): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { provider: stored, allowsPasswords, fourEyes } = await readInstallation(caller.store.db);
  const provider = stored && {
    name: stored.name,
    issuer: stored.issuer,
    clientId: stored.clientId,
    idClaim: stored.idClaim,
  };
  const hasLink = stored !== null && (await isLinked(caller.store.db, caller.user.id, stored));
  const mayManage = may(caller, "rolebook:manage-settings");
  const keyWarning = await secretKeyWarning(caller.store);
  const providerActions = (
    <>
      {provider && (
        <DialogButton
          look="quiet"
          label="Disconnect"
          title={`Disconnect ${provider.name}`}
          description="People without a password can't sign in until it is connected again. Their links are kept."
        >
          <DisconnectForm />
        </DialogButton>
      )}
      {provider && <TestSignInButton label="Test sign-in" />}
      <DialogButton
        label={provider ? "Edit" : "Connect a provider"}
        title="Single sign-on"
        description={
          fourEyes
            ? "Under four eyes only the name and secret of a provider can change. For more, turn that off first."
            : undefined
        }
      >
        <ProviderForm provider={provider} redirectUri={redirectUri()} />
      </DialogButton>
    </>
  );
  const passwordActions = (
    <DialogButton
      {...switchLabels("password sign-in", allowsPasswords)}
      description={
        allowsPasswords
          ? "Everyone then signs in through the provider. Open sessions go on, and the recovery command still works."
          : "Passwords that were set before work again."
      }
    >
      <PasswordsForm turnsOn={!allowsPasswords} />
    </DialogButton>
  );
  const fourEyesActions = (
    <DialogButton
      {...switchLabels("four eyes", fourEyes)}
      description={
        fourEyes
          ? "This needs a second administrator too."
          : "Turning it off again will need a second administrator."
      }
    >
      <FourEyesForm turnsOn={!fourEyes} />
    </DialogButton>
  );
  return (
    <Screen
      title="Settings"
      lead="Settings apply to every instance at once, and each change is in the audit log."
    >
      {keyWarning && (
        <Callout tone="warn" title="A secret key is missing">
          {keyWarning.replaceAll("`", "")}
        </Callout>
      )}
      {stored && !hasLink && <LinkOwnAccount provider={stored.name} />}
      <Card>
        <Setting
          title="Single sign-on"
          isOn={provider !== null}
          actions={mayManage && providerActions}
        >
          {provider ? (
            <p>
              People sign in through <span className="font-medium text-ink">{provider.name}</span>,
              at {provider.issuer}.
            </p>
          ) : (
            <p>Let people sign in through an OpenID Connect provider, such as Entra ID or Okta.</p>
          )}
        </Setting>
        <Setting
          title="Password sign-in"
          isOn={allowsPasswords}
          actions={mayManage && provider && passwordActions}
        >
          <p>
            {allowsPasswords
              ? `People who have a password can sign in with it.${hasLink ? "" : " Turning that off needs an administrator whose account is linked to a provider."}`
              : "Only a link made on the server still lets someone in with a password."}
          </p>
        </Setting>
        <Setting title="Four eyes" isOn={fourEyes} actions={mayManage && fourEyesActions}>
          <p>
            A change that widens access or weakens a rule waits for a second administrator, whether
            it comes from the console, an import or the API. Taking access away never waits.
          </p>
        </Setting>
      </Card>
      <SecondFactorCard caller={caller} />
    </Screen>
  );
}
