import { and, eq } from "drizzle-orm";
import { among } from "@/db/bulk";
import type { Queries } from "@/db/connection";
import { identities, installation, passwords } from "@/db/schema/sign-in";
import type { Id } from "@/lib/engine/model/types";
import { onlyRow } from "./store";

export type Installation = typeof installation.$inferSelect;

/** The row holds secrets, so never send all of it to a browser. */
export async function readInstallation(tx: Queries): Promise<Installation> {
  return onlyRow(await tx.select().from(installation));
}

/** Those of the users who have a sign-in method that is enabled. */
export async function usersWhoCanSignIn(tx: Queries, users: readonly Id[]): Promise<Set<Id>> {
  const { allowsPasswords, provider } = await readInstallation(tx);
  const rows = await tx
    .select({ user: passwords.user })
    .from(passwords)
    .where(among(passwords.user, allowsPasswords ? users : []))
    .union(
      tx
        .select({ user: identities.user })
        .from(identities)
        .where(and(eq(identities.issuer, provider?.issuer ?? ""), among(identities.user, users))),
    );
  return new Set(rows.map(({ user }) => user));
}
