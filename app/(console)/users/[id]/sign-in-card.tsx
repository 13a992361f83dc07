import { Link2 } from "lucide-react";
import type { ReactNode } from "react";
import { SignInLinkForm } from "@/components/forms/sign-in-link";
import { Card, Facts } from "@/components/ui/card";
import { DialogButton } from "@/components/ui/dialog";
import { hasOpenLink } from "@/lib/auth/links";
import { storedHash } from "@/lib/auth/passwords";
import { countSessions } from "@/lib/auth/sessions";
import type { Caller } from "@/lib/auth/sessions";
import { may } from "@/lib/console/caller";
import type { User } from "@/lib/engine/model";

export async function SignInCard({ caller, user }: { caller: Caller; user: User }): Promise<ReactNode> {
  const { db } = caller.store;
  const [hash, hasLink, sessions] = await Promise.all([
    storedHash(db, user.id),
    hasOpenLink(db, user.id),
    countSessions(db, user.id),
  ]);
  const invite = may(caller, "rolebook:manage-sign-in") && user.enabled && !user.service && (
    <DialogButton
      size="small"
      icon={<Link2 />}
      label={hash ? "Reset password" : "Invite"}
      title={hash ? `Reset the password of ${user.name}` : `Invite ${user.name}`}
      description="You get a one-time link with which they choose a password. It replaces any earlier link."
    >
      <SignInLinkForm user={user.id} />
    </DialogButton>
  );
  return (
    <Card title="Sign-in" actions={invite}>
      <Facts
        facts={{
          "User name": user.name,
          Email: user.email ?? <span className="text-soft">None</span>,
          Password: `${hash ? "Set" : "Not set"}${hasLink ? "; a link is waiting to be used" : ""}`,
          "Open sessions": sessions,
        }}
      />
    </Card>
  );
}
