import { randomInt } from "node:crypto";
import { and, eq } from "drizzle-orm";
import type { Queries } from "@/db/connection";
import { recoveryCodes } from "@/db/schema/second-factor";
import { hashToken } from "@/lib/base/tokens";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import type { WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { RECOVERY_CODES } from "./limits";
import { themselves } from "./session";

/** Without the characters that are mistaken for each other on paper. */
const ALPHABET = "abcdefghjkmnpqrstuvwxyz23456789";

/** 24 characters hold 118 random bits, so a fast hash is enough. */
function newCode(): string {
  const group = (): string =>
    Array.from({ length: 6 }, () => ALPHABET[randomInt(ALPHABET.length)]).join("");
  return Array.from({ length: 4 }, group).join("-");
}

const hashOf = (code: string): string => hashToken(code.toLowerCase().replace(/[\s-]/g, ""));

export function countRecoveryCodes(db: Queries, user: Id): Promise<number> {
  return db.$count(recoveryCodes, eq(recoveryCodes.user, user));
}

export async function deleteRecoveryCodes(tx: Queries, user: Id): Promise<void> {
  await tx.delete(recoveryCodes).where(eq(recoveryCodes.user, user));
}

/** Returns the new codes, which can't be read again. */
export async function replaceRecoveryCodes(tx: Queries, user: Id): Promise<string[]> {
  const codes = Array.from({ length: RECOVERY_CODES }, newCode);
  await deleteRecoveryCodes(tx, user);
  await tx.insert(recoveryCodes).values(codes.map((code) => ({ user, codeHash: hashOf(code) })));
  return codes;
}

export async function spendRecoveryCode(
  write: WriteTransaction,
  user: Id,
  code: string,
): Promise<void> {
  const { rowCount } = await write.tx
    .delete(recoveryCodes)
    .where(and(eq(recoveryCodes.user, user), eq(recoveryCodes.codeHash, hashOf(code))));
  if (!rowCount) refuse("forbidden", "That recovery code is not right, or has been used.");
  await appendEvent(write, themselves(user), {
    kind: "recovery-code-used",
    user: namedIn(write.policy.users, user),
    remaining: await countRecoveryCodes(write.tx, user),
  });
}
