// Sign-in settings. They are stored in the database, so that all instances share them.
import { eq } from "drizzle-orm";
import { z } from "zod";
import { consoleSessions, identities, installation } from "@/db/schema/sign-in";
import type { Provider } from "@/db/schema/sign-in";
import type { SecretKeys } from "@/lib/base/secret-keys";
import { cleanName, quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id } from "@/lib/engine/model/types";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { changeControls } from "@/lib/store/controls";
import { permanentAdministrators } from "@/lib/store/guards";
import { readInstallation, usersWhoCanSignIn } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { checkProvider } from "./check-provider";
import { discoveryUrl } from "./discovery";
import { whySecondPerson } from "./protected-accounts";
import { withSecretDecrypted, withSecretEncrypted } from "./provider-secret";
import { endSessionsBy } from "./sessions";

/** An OpenID Connect provider, as an administrator gives it. */
export const providerSchema = z.object({
  name: z.string(),
  issuer: z.string(),
  clientId: z.string(),
  clientSecret: z.string(),
  /** The claim that holds what the directory sends as `externalId`. */
  idClaim: z.string(),
});

export type ProviderInput = z.infer<typeof providerSchema>;

const needs = "rolebook:manage-settings";

async function requireAdministratorSignIn({ tx, policy, at }: WriteTransaction): Promise<void> {
  if ((await usersWhoCanSignIn(tx, permanentAdministrators(policy, at))).size > 0) return;
  refuse(
    "last-administrator",
    "No administrator could sign in afterwards. Link your own account to the provider, or keep passwords on.",
  );
}

/**
 * An empty secret means the stored one, but only for the same issuer and client, so that it is
 * never sent elsewhere.
 */
function cleanProvider(typed: Provider, stored: Provider | null, keys: SecretKeys): Provider {
  const issuer = cleanName(typed.issuer, "issuer");
  const clientId = cleanName(typed.clientId, "client id");
  const isSameClient =
    stored?.clientId === clientId && discoveryUrl(stored.issuer) === discoveryUrl(issuer);
  const clientSecret =
    typed.clientSecret.trim() ||
    (isSameClient
      ? withSecretDecrypted(keys, stored).clientSecret
      : refuse("invalid", "The client secret is empty."));
  if (/[\p{Cc}\p{Cs}]/u.test(clientSecret))
    refuse("invalid", "The client secret contains a control character.");
  const name = cleanName(typed.name, "provider's name");
  return { name, issuer, clientId, clientSecret, idClaim: cleanName(typed.idClaim, "claim") };
}

/** Null disconnects the provider. */
export async function setProvider(
  store: Store,
  actor: Actor,
  typed: Provider | null,
): Promise<void> {
  authorize((await store.current()).policy, actor, needs, Date.now());
  const { provider: seen } = await readInstallation(store.db);
  // Checked before taking the write lock, which must not be held during network calls.
  const checked = typed && (await checkProvider(cleanProvider(typed, seen, store.secretKeys)));
  const wanted = checked && withSecretEncrypted(store.secretKeys, checked);
  await store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const { provider: old, fourEyes } = await readInstallation(write.tx);
    const isSameClient = old?.issuer === wanted?.issuer && old?.clientId === wanted?.clientId;
    if (fourEyes && !(isSameClient && old?.idClaim === wanted?.idClaim))
      refuse(
        "forbidden",
        "Whoever chooses the provider could sign in as anyone, so four eyes must be turned off first.",
      );
    if (typed?.clientSecret.trim() === "" && old?.clientSecret !== seen?.clientSecret)
      refuse("stale", "Someone else has just changed the provider. Reload, and save again.");
    const changed = await changeControls(write.tx, "setting", () =>
      write.tx.update(installation).set({ provider: wanted }),
    );
    await requireAdministratorSignIn(write);
    if (old && old.issuer !== wanted?.issuer) await endSessionsBy(write.tx, old.issuer, actor);
    const what = wanted
      ? ({ variant: "provider-set", issuer: wanted.issuer, clientId: wanted.clientId } as const)
      : ({ variant: "provider-removed" } as const);
    await appendEvent(write, actor, { kind: "settings-changed", ...what }, { controls: changed });
  });
}

export function allowPasswords(
  store: Store,
  actor: Actor,
  allowsPasswords: boolean,
): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, needs, write.at);
    const changed = await changeControls(write.tx, "setting", () =>
      write.tx.update(installation).set({ allowsPasswords }),
    );
    if (!allowsPasswords) {
      await requireAdministratorSignIn(write);
      await endSessionsBy(write.tx, null, actor);
    }
    await appendEvent(
      write,
      actor,
      { kind: "settings-changed", variant: "password-sign-in", enabled: allowsPasswords },
      { controls: changed },
    );
  });
}

/** Their sessions end too, in case the wrong person was let in. */
export function unlinkAccount(store: Store, actor: Actor, user: Id): Promise<void> {
  return store.write(actor, async (write) => {
    authorize(write.policy, actor, "rolebook:manage-sign-in", write.at);
    const duty =
      "user" in actor && (await whySecondPerson(write.tx, write.policy, actor.user, user));
    if (duty) {
      refuse(
        "forbidden",
        `${quote(write.policy.users.get(user).name)} ${duty}, so under four eyes one administrator can't change how they sign in. ` +
          "If the wrong person is in the account, disable it, or end the appointment and then unlink it.",
      );
    }
    if (!(await write.tx.delete(identities).where(eq(identities.user, user))).rowCount) return;
    await requireAdministratorSignIn(write);
    await write.tx.delete(consoleSessions).where(eq(consoleSessions.user, user));
    await appendEvent(write, actor, {
      kind: "account-unlinked",
      user: namedIn(write.policy.users, user),
    });
  });
}
