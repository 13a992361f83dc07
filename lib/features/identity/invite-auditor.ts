import { z } from "zod";
import { AUDITOR } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import { parseInstant } from "@/lib/engine/model/instants";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Ref } from "@/lib/engine/model/types";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { commitInWrite } from "@/lib/store/commit";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { issueLinkInWrite } from "./links";
import type { IssuedLink } from "./links";

export const invitationSchema = z.strictObject({
  user: z.string(),
  displayName: z.string(),
  email: z.string(),
  /**
   * Null leaves the role for later. Four eyes needs that, as it gives no administrator a link to
   * the account of an auditor, or of a proposed one.
   */
  role: z.strictObject({ until: z.string().nullable() }).nullable(),
});
export type Invitation = z.infer<typeof invitationSchema>;

export type Invited<Link = IssuedLink> = Link & { readonly user: Ref };

type Issue<Link> = (write: WriteTransaction, user: Id) => Promise<Link>;

/** Adds a new person, makes them an auditor and issues their link, or does none of that. */
export function inviteAuditorBy<Link>(
  store: Store,
  actor: Actor,
  { role, ...person }: Invitation,
  issue: Issue<Link>,
): Promise<Invited<Link>> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:manage-sign-in", write.at);
    if (role?.until && parseInstant(role.until, "end") <= write.at)
      refuse("invalid", "That end has already passed. Choose a later one.");
    const changes: Change[] = [{ op: "addUser", ...person, expect: "new" }];
    if (role) changes.push({ op: "assignUser", user: person.user, role: AUDITOR, ...role });
    const reason = "Invited as an auditor";
    const { after: policy, revision } = await commitInWrite(write, { actor, changes, reason });
    const id = policy.users.match(person.user)?.id as Id;
    const link = await issue({ ...write, policy, revision }, id);
    return { ...link, user: policy.users.ref(id) };
  });
}

export function inviteAuditor(
  store: Store,
  actor: Actor,
  invitation: Invitation,
): Promise<Invited> {
  return inviteAuditorBy(store, actor, invitation, (write, id) =>
    issueLinkInWrite(write, actor, id),
  );
}
