// Links that an administrator has mailed: invitations, and resets.
import { randomUUID } from "node:crypto";
import type { Queries } from "@/db/connection";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { isSameAddress } from "@/lib/features/identity/claims";
import { inviteAuditorBy } from "@/lib/features/identity/invite-auditor";
import type { Invitation, Invited } from "@/lib/features/identity/invite-auditor";
import { issueLinkInWrite } from "@/lib/features/identity/links";
import { isAddressConfirmed, whyNoMailedLink } from "@/lib/features/identity/mailed-links";
import { whyProtected } from "@/lib/features/identity/protected-accounts";
import { addJobs, openLane } from "@/lib/features/queue/lanes";
import { authorize } from "@/lib/store/actor";
import type { SignedIn } from "@/lib/store/actor";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { isMailbox } from "./address";
import { LINK_LANE } from "./lanes";
import type { MailJob } from "./lanes";
import { isMailOn } from "./settings";

export interface MailedLink {
  readonly mailedTo: string;
  readonly hours: number;
}

export type MailOffer =
  | { readonly obstacle: string }
  /** A directory or an import may have changed a doubtful address, so it is to be typed. */
  | { readonly address: string; readonly isDoubtful: boolean };

const OBSTACLES = {
  "four-eyes":
    "Under four eyes no link is mailed to an account with authority in Rolebook, as whoever chose the mail server could read it.",
  "server-unowned":
    "Whoever set mail up is no longer an administrator, so no link is mailed to an account with authority in Rolebook. Check the mail settings, and save them again.",
};

/** Whether a link can be mailed to the user. Null while mail is off. */
export async function mailOffer(
  db: Queries,
  policy: Policy,
  user: User,
): Promise<MailOffer | null> {
  if (!(await isMailOn(db))) return null;
  const { id, name, email } = user;
  if (email === null) return { obstacle: `${quote(name)} has no email address.` };
  if (!isMailbox(email)) return { obstacle: `Rolebook can't send mail to ${quote(email)}.` };
  const obstacle = await whyNoMailedLink(db, policy, id);
  if (obstacle) return { obstacle: OBSTACLES[obstacle] };
  const isDoubtful =
    (await whyProtected(db, policy, id)) !== null && !(await isAddressConfirmed(db, user));
  return { address: email, isDoubtful };
}

/** `meant` is the address that the administrator saw or typed. It must be the user's. */
async function mailLinkInWrite(
  write: WriteTransaction,
  actor: SignedIn,
  id: Id,
  meant: string,
): Promise<MailedLink> {
  const { tx, policy, at } = write;
  authorize(policy, actor, "rolebook:manage-sign-in", at);
  const user = policy.users.find(id) ?? refuse("not-found", "There is no such user.");
  const offer = (await mailOffer(tx, policy, user)) ?? refuse("invalid", "Mail is not set up.");
  if ("obstacle" in offer) refuse("invalid", offer.obstacle);
  if (!isSameAddress(meant.trim(), offer.address))
    refuse(
      "stale",
      `Rolebook has another address for ${quote(user.name)}, so nothing was sent. Their history shows who changed it.`,
    );
  const mailing = { mailedTo: offer.address, awaitedMail: randomUUID() };
  const { hours } = await issueLinkInWrite(write, actor, id, mailing);
  const job: MailJob = { kind: "link", awaitedMail: mailing.awaitedMail };
  await openLane(write, LINK_LANE);
  await addJobs(tx, LINK_LANE, [job]);
  return { mailedTo: offer.address, hours };
}

export function mailLink(
  store: Store,
  actor: SignedIn,
  id: Id,
  meant: string,
): Promise<MailedLink> {
  return store.write(actor, (write) => mailLinkInWrite(write, actor, id, meant));
}

export function inviteAuditorByMail(
  store: Store,
  actor: SignedIn,
  invitation: Invitation,
): Promise<Invited<MailedLink>> {
  return inviteAuditorBy(store, actor, invitation, (write, id) =>
    mailLinkInWrite(write, actor, id, invitation.email.normalize("NFC")),
  );
}
