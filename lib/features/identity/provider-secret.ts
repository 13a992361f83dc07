// The provider's client secret. Without a key it is stored as it was typed, as release 0.1.0 did.
import { sql } from "drizzle-orm";
import { installation } from "@/db/schema/sign-in";
import type { Provider } from "@/db/schema/sign-in";
import { keyIdIn } from "@/lib/base/secret-keys";
import type { SecretKeys } from "@/lib/base/secret-keys";
import { readInstallation } from "@/lib/store/installation";
import { decryptFrom, encryptFor } from "@/lib/store/secrets";
import type { SecretPlace } from "@/lib/store/secrets";

export const PROVIDER_SECRET: SecretPlace = {
  label: "The sign-on provider's client secret",
  purpose: "installation.provider",
  async read(db) {
    const { provider } = await readInstallation(db);
    return provider ? [provider.clientSecret] : [];
  },
  replace: (db, old, replacement) =>
    db
      .update(installation)
      .set({ provider: sql`provider || ${JSON.stringify({ clientSecret: replacement })}::jsonb` })
      .where(sql`provider->>'clientSecret' = ${old}`),
};

export function withSecretEncrypted(keys: SecretKeys, provider: Provider): Provider {
  if (!keys.canEncrypt) return provider;
  return { ...provider, clientSecret: encryptFor(keys, PROVIDER_SECRET, provider.clientSecret) };
}

export function withSecretDecrypted(keys: SecretKeys, provider: Provider): Provider {
  if (keyIdIn(provider.clientSecret) === undefined) return provider;
  return { ...provider, clientSecret: decryptFrom(keys, PROVIDER_SECRET, provider.clientSecret) };
}
