import { Link2 } from "lucide-react";
import type { ReactNode } from "react";
import { SignInLinkForm } from "@/components/forms/sign-in-link";
import { ResetFactorForm } from "@/components/settings/factor-forms";
import { UnlinkForm } from "@/components/settings/forms";
import { Card, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { may } from "@/lib/adapters/console/caller";
import { readerZone } from "@/lib/adapters/console/zone";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { isActive } from "@/lib/engine/model/types";
import type { User } from "@/lib/engine/model/types";
import { groupsOf } from "@/lib/features/directory/group-list";
import { hasOpenLink } from "@/lib/features/identity/links";
import { identityOf } from "@/lib/features/identity/match-account";
import { storedHash } from "@/lib/features/identity/passwords";
import { countSessions } from "@/lib/features/identity/sessions";
import { linkInWords } from "@/lib/features/identity/sign-in-methods";
import { mailOffer } from "@/lib/features/mail/invitations";
import { factorsOf } from "@/lib/features/second-factor/factors";
import { factorsInWords } from "@/lib/features/second-factor/words";
import type { Caller } from "@/lib/store/caller";
import { readInstallation } from "@/lib/store/installation";

export async function SignInCard({
  caller,
  user,
}: {
  caller: Caller;
  user: User;
}): Promise<ReactNode> {
  const { db } = caller.store;
  const [hash, hasLink, sessions, groups, factors, { provider, allowsPasswords, fourEyes }] =
    await Promise.all([
      storedHash(db, user.id),
      hasOpenLink(db, user.id),
      countSessions(db, user.id),
      groupsOf(db, user.id),
      factorsOf(db, user.id),
      readInstallation(db),
    ]);
  const identity = provider && (await identityOf(db, user.id, provider));
  const isReset = allowsPasswords && hash !== undefined;
  const unlink = may(caller, "rolebook:manage-sign-in") && (
    <DialogButton
      size="small"
      label="Unlink"
      title={`Unlink ${nameInWords(user)} from single sign-on`}
      description="Their sessions end. For when the wrong person was linked, or their identity has changed."
    >
      <UnlinkForm user={user.id} />
    </DialogButton>
  );
  const resetFactor = may(caller, "rolebook:manage-sign-in") && user.id !== caller.user.id && (
    <DialogButton
      size="small"
      label="Reset second factor"
      brief="Reset"
      title={`Reset the second factor of ${nameInWords(user)}`}
      description={`For when they have lost their device and their recovery codes. Their sessions end, and their password alone lets them in until they add a new factor.${fourEyes ? " This needs a second administrator." : ""}`}
    >
      <ResetFactorForm user={user.id} />
    </DialogButton>
  );
  const invite = may(caller, "rolebook:manage-sign-in") &&
    isActive(user, caller.at) &&
    !user.service && (
      <DialogButton
        size="small"
        icon={<Link2 />}
        label={isReset ? "Reset password" : "Invite"}
        title={
          isReset ? `Reset the password of ${nameInWords(user)}` : `Invite ${nameInWords(user)}`
        }
        description={`You get a one-time link with which they ${[allowsPasswords && "choose a password", provider && `link their account to ${provider.name}`].filter(Boolean).join(" or ")}. It replaces any earlier link.`}
      >
        <SignInLinkForm user={user.id} mail={await mailOffer(db, caller.policy, user)} />
      </DialogButton>
    );
  return (
    <Card title="Sign-in" actions={invite}>
      <Facts
        facts={{
          "User name": user.name,
          Email: user.email ?? <span className="text-soft">None</span>,
          Password: `${hash ? "Set" : "Not set"}${hasLink ? "; a link is waiting to be used" : ""}`,
          "Second factor":
            factors.length > 0 ? (
              <span className="flex items-center justify-between gap-2">
                {factorsInWords(factors)} {resetFactor}
              </span>
            ) : (
              "None"
            ),
          ...(provider && {
            "Single sign-on": identity ? (
              <span className="flex items-center justify-between gap-2">
                {linkInWords(identity, await readerZone())} {unlink}
              </span>
            ) : (
              "Not linked"
            ),
          }),
          ...(identity && {
            "Subject at the provider": <span className="wrap-anywhere">{identity.subject}</span>,
          }),
          ...(groups.length > 0 && { "Directory groups": groups.join(", ") }),
          "Open sessions": sessions,
        }}
      />
    </Card>
  );
}
