"use server";

import { z } from "zod";
import { runAction } from "@/lib/adapters/console/action";
import { atConsole, requireCaller } from "@/lib/adapters/console/caller";
import { rememberLink } from "@/lib/adapters/console/next-auth";
import type { Result } from "@/lib/adapters/console/result";
import { listOf } from "@/lib/engine/model/list-schema";
import type { Id } from "@/lib/engine/model/types";
import { issueLink } from "@/lib/features/identity/links";
import type { IssuedLink } from "@/lib/features/identity/links";
import type { Proof } from "@/lib/features/identity/own-factors";
import { endOtherSessions } from "@/lib/features/identity/own-sessions";
import { unlinkAccount } from "@/lib/features/identity/provider";
import { activateRoles, changePassword } from "@/lib/features/identity/sessions";
import { ownLinkToken } from "@/lib/features/identity/single-sign-on";
import { roleChoices } from "@/lib/features/policy/own-access";
import type { RoleChoice } from "@/lib/features/policy/own-access";
import { factorProofSchema } from "@/lib/features/second-factor/proof";
import type { Truncated } from "@/lib/features/views/refs";

export async function findOwnRoles(search: string): Promise<Result<Truncated<RoleChoice>>> {
  return runAction(async () => roleChoices(await requireCaller(), z.string().parse(search)));
}

export async function chooseRoles(roles: readonly Id[], proof?: Proof): Promise<Result<void>> {
  return runAction(async () => {
    const { url, ...caller } = atConsole(await requireCaller());
    const factor = proof ? { url, proof: factorProofSchema.parse(proof) } : undefined;
    return activateRoles(caller, listOf(z.int()).parse(roles), factor);
  });
}

export async function endOwnSessions(handle: string | null): Promise<Result<number>> {
  return runAction(async () =>
    endOtherSessions(await requireCaller(), z.hex().nullable().parse(handle)),
  );
}

export async function changeOwnPassword(current: string, next: string): Promise<Result<void>> {
  return runAction(async () =>
    changePassword(await requireCaller(), z.string().parse(current), z.string().parse(next)),
  );
}

export async function issueSignInLink(user: Id): Promise<Result<IssuedLink>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return issueLink(store, actor, z.int().parse(user));
  });
}

export async function prepareOwnLink(password: string): Promise<Result<void>> {
  return runAction(async () =>
    rememberLink(await ownLinkToken(await requireCaller(), z.string().parse(password))),
  );
}

export async function unlinkUser(user: Id): Promise<Result<void>> {
  return runAction(async () => {
    const { store, actor } = await requireCaller("rolebook:manage-sign-in");
    return unlinkAccount(store, actor, z.int32().parse(user));
  });
}
