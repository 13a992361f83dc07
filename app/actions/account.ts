"use server";

import { z } from "zod";
import { issueLink } from "@/lib/auth/links";
import type { IssuedLink } from "@/lib/auth/links";
import { unlinkAccount } from "@/lib/auth/provider";
import { activateRoles, changePassword } from "@/lib/auth/sessions";
import { ownLinkToken } from "@/lib/auth/single-sign-on";
import { answer } from "@/lib/console/action";
import { requireCaller } from "@/lib/console/caller";
import { rememberLink } from "@/lib/console/next-auth";
import type { Result } from "@/lib/console/result";
import { listOf } from "@/lib/engine/list-schema";
import type { Id } from "@/lib/engine/model";
import { roleChoices } from "@/lib/views/own-access";
import type { RoleChoice } from "@/lib/views/own-access";
import type { Some } from "@/lib/views/refs";

export async function findOwnRoles(search: string): Promise<Result<Some<RoleChoice>>> {
  return answer(async () => roleChoices(await requireCaller(), z.string().parse(search)));
}

export async function chooseRoles(roles: readonly Id[]): Promise<Result<void>> {
  return answer(async () => activateRoles(await requireCaller(), listOf(z.int()).parse(roles)));
}

export async function changeOwnPassword(current: string, next: string): Promise<Result<void>> {
  return answer(async () => changePassword(await requireCaller(), z.string().parse(current), z.string().parse(next)));
}

export async function issueSignInLink(user: Id): Promise<Result<IssuedLink>> {
  return answer(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return issueLink(store, actor, z.int().parse(user));
  });
}

export async function prepareOwnLink(password: string): Promise<Result<void>> {
  return answer(async () => rememberLink(await ownLinkToken(await requireCaller(), z.string().parse(password))));
}

export async function unlinkUser(user: Id): Promise<Result<void>> {
  return answer(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return unlinkAccount(store, actor, z.int32().parse(user));
  });
}
