import type { ReactNode } from "react";
import { whyNoRequestedLink } from "@/lib/features/identity/mailed-links";
import type { ResetObstacle } from "@/lib/features/identity/mailed-links";
import { addressOf } from "@/lib/features/mail/address";
import { offersResets } from "@/lib/features/mail/resets";
import type { Caller } from "@/lib/store/caller";
import { Card } from "../ui/card";
import { DialogButton } from "../ui/dialog";
import { ConfirmAddressForm } from "./forms";

function stateInWords(address: string | null, obstacle: ResetObstacle | null): string {
  if (address === null) return "Rolebook has no address for you. An administrator can add one.";
  if (obstacle === null) return `If you forget your password, a link can be mailed to ${address}.`;
  if (obstacle === "unconfirmed")
    return `No link is mailed to ${address} until you confirm that the address is yours.`;
  return obstacle === "four-eyes"
    ? "Your account has authority in Rolebook, so under four eyes no link to it is mailed."
    : "No link to your account is mailed until an administrator has checked the mail settings.";
}

/** For one's own account. Shows nothing where a password can't be reset by mail at all. */
export async function ResetAddressCard({ caller }: { caller: Caller }): Promise<ReactNode> {
  const { store, policy, user, at } = caller;
  if (!(await offersResets(store.db))) return null;
  const obstacle = await whyNoRequestedLink(store.db, policy, user);
  if (obstacle === "no-password") return null;
  const address = addressOf(user, at);
  return (
    <Card title="Password resets by mail">
      <div className="space-y-3 p-4">
        <p className="wrap-anywhere text-soft">{stateInWords(address, obstacle)}</p>
        {address && obstacle === "unconfirmed" && (
          <DialogButton
            label="Confirm your address"
            description="Check each letter. Whoever reads mail to this address can reset your password."
          >
            <ConfirmAddressForm address={address} />
          </DialogButton>
        )}
      </div>
    </Card>
  );
}
