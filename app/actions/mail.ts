"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { requireCaller } from "@/lib/adapters/console/caller";
import type { Result } from "@/lib/adapters/console/result";
import { readSettings } from "@/lib/base/settings";
import type { Id } from "@/lib/engine/model/types";
import { invitationSchema } from "@/lib/features/identity/invite-auditor";
import type { Invitation, Invited } from "@/lib/features/identity/invite-auditor";
import { inviteAuditorByMail, mailLink } from "@/lib/features/mail/invitations";
import type { MailedLink } from "@/lib/features/mail/invitations";
import { confirmAddress } from "@/lib/features/mail/resets";
import { mailInputSchema, saveMailSettings, turnMailOff } from "@/lib/features/mail/settings";
import type { MailInput } from "@/lib/features/mail/settings";
import { senderOf } from "@/lib/features/mail/smtp";
import { sendTestMessage } from "@/lib/features/mail/test-message";

/** Null turns mail off. */
export async function saveMail(settings: MailInput | null): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-settings");
    if (settings === null) return turnMailOff(store, actor);
    return saveMailSettings(store, actor, mailInputSchema.parse(settings));
  });
}

export async function sendTestMail(to: string): Promise<Result<void>> {
  return runAction(async () => {
    const caller = await requireCaller("rolebook:manage-settings");
    return sendTestMessage(caller, senderOf(caller.store, readSettings()), z.string().parse(to));
  });
}

export async function mailSignInLink(user: Id, address: string): Promise<Result<MailedLink>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return mailLink(store, actor, z.int().parse(user), z.string().parse(address));
  });
}

export async function addAuditorByMail(
  invitation: Invitation,
): Promise<Result<Invited<MailedLink>>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return inviteAuditorByMail(store, actor, invitationSchema.parse(invitation));
  });
}

export async function confirmOwnAddress(address: string, password: string): Promise<Result<void>> {
  return runAction(async () =>
    confirmAddress(await requireCaller(), z.string().parse(address), z.string().parse(password)),
  );
}
