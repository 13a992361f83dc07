import { Mail } from "lucide-react";
import type { ReactNode } from "react";
import { MailForm, TestMessageForm, TurnMailOffForm } from "@/components/mail/forms";
import { SECURITIES } from "@/components/mail/securities";
import { Screen } from "@/components/shell/screen";
import { Badge } from "@/components/ui/badge";
import { Callout } from "@/components/ui/callout";
import { Card, Columns, Empty, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { may, pageCaller } from "@/lib/adapters/console/caller";
import { readSettings } from "@/lib/base/settings";
import { readMailSettings } from "@/lib/features/mail/settings";
import type { MailInput, MailSettings } from "@/lib/features/mail/settings";
import { mailStatus } from "@/lib/features/mail/status";
import { mayAsAdministrator } from "@/lib/store/actor";
import { Failures, Waiting } from "./delivery";

const LEAD = "Rolebook mails invitations, password resets, what waits for people, and alerts.";

function inputOf(settings: MailSettings): Omit<MailInput, "password"> {
  const { host, port, security, certificates, userName, sender, zone } = settings;
  const optional = { certificates: certificates ?? "", userName: userName ?? "" };
  return { host, port: String(port), security, sender, zone, ...optional };
}

export default async function MailPage(): Promise<ReactNode> {
  const caller = await pageCaller("rolebook:read-policy");
  const { store, policy, user, at } = caller;
  const mayManage = may(caller, "rolebook:manage-settings");
  const settings = await readMailSettings(store.db);
  if (!settings) {
    const setUp = (
      <DialogButton look="primary" label="Set up mail">
        <MailForm stored={null} />
      </DialogButton>
    );
    return (
      <Screen title="Mail" lead={LEAD} badges={<Badge>Off</Badge>}>
        <Card>
          <Empty icon={Mail} title="Rolebook sends no mail" action={mayManage && setUp}>
            With an SMTP server it sends invitations and password resets, and tells people what
            waits for them. Nothing from before then is sent.
          </Empty>
        </Card>
      </Screen>
    );
  }
  const status = await mailStatus(store.db);
  const { url, isUrlSet } = readSettings();
  const actions = (
    <>
      <DialogButton
        look="quiet"
        label="Turn mail off"
        brief="Turn off"
        description="These settings are forgotten, and what is waiting is not sent."
      >
        <TurnMailOffForm />
      </DialogButton>
      <DialogButton label="Edit" title="Mail">
        <MailForm stored={inputOf(settings)} />
      </DialogButton>
      <DialogButton look="primary" label="Send a test message">
        <TestMessageForm ownAddress={user.email ?? ""} />
      </DialogButton>
    </>
  );
  const server = (
    <Card title="Server">
      <Facts
        facts={{
          "SMTP server": (
            <span className="wrap-anywhere">{`${settings.host}, port ${settings.port}`}</span>
          ),
          Encryption: `${SECURITIES[settings.security].label}${settings.certificates ? ", with a private authority" : ""}`,
          ...(settings.userName && {
            "User name": <span className="wrap-anywhere">{settings.userName}</span>,
          }),
          "Sent from": <span className="wrap-anywhere">{settings.sender}</span>,
          "Time zone": settings.zone,
          "Links lead to": <span className="wrap-anywhere">{url}</span>,
        }}
      />
    </Card>
  );
  return (
    <Screen
      title="Mail"
      lead={LEAD}
      badges={<Badge tone="good">On</Badge>}
      actions={mayManage && actions}
    >
      {!isUrlSet && (
        <Callout tone="warn" title={`Links in messages lead to ${url}`}>
          If people reach Rolebook at another address, set ROLEBOOK_URL on the server.
        </Callout>
      )}
      {!mayAsAdministrator(policy, settings.savedBy, "rolebook:manage-settings", at) && (
        <Callout tone="warn" title="Whoever set this up is no longer an administrator">
          Check that the server is still yours, and save the settings again. Until then no link is
          mailed to an administrator, auditor, role owner or reviewer.
        </Callout>
      )}
      <Columns aside={server}>
        <Waiting {...status} />
        <Failures {...status} />
      </Columns>
    </Screen>
  );
}
