import { readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { newSecretKey, SecretKeys } from "@/lib/base/secret-keys";
import { readSettings } from "@/lib/base/settings";
import { readInstallation } from "@/lib/store/installation";
import { Store } from "@/lib/store/store";
import { scratchFolder } from "@/lib/testing/installation";
import { testStore } from "@/lib/testing/stores";
import { withSecretDecrypted } from "./identity/provider-secret";
import { encryptSecrets, secretKeyWarning, storedSecrets } from "./secrets";

const [OLD, NEW] = [newSecretKey(), newSecretKey()];

test("a secret decrypts only whole, with its key and for its purpose", () => {
  const keys = new SecretKeys({ keys: [OLD] });
  for (const secret of ["", "pässword 🔑"])
    expect(keys.decrypt("mail", keys.encrypt("mail", secret))).toBe(secret);
  const stored = keys.encrypt("mail", "hunter2");
  expect(stored).not.toBe(keys.encrypt("mail", "hunter2"));
  expect(() => keys.decrypt("webhook", stored)).toThrow("damaged");
  expect(() => keys.decrypt("mail", stored.slice(0, -2))).toThrow("damaged");
  expect(() => keys.decrypt("mail", "hunter2")).toThrow("damaged");
  expect(() => new SecretKeys({ keys: [NEW] }).decrypt("mail", stored)).toThrow("does not have");
  expect(() => new SecretKeys().encrypt("mail", "hunter2")).toThrow("Set ROLEBOOK_SECRET_KEY");
});

test("the embedded database's key is made at first use, for its owner alone, and read at each use", () => {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const ownFile = join(folder, "secret.key");
  const keys = new SecretKeys({ ownFile });
  const stored = keys.encrypt("mail", "hunter2");
  expect(statSync(ownFile).mode & 0o777).toBe(0o600);
  writeFileSync(ownFile, `${NEW}\r\n${readFileSync(ownFile)}`);
  expect(keys.decrypt("mail", stored)).toBe("hunter2");
  expect(new SecretKeys({ keys: [NEW] }).decrypt("mail", keys.encrypt("mail", "x"))).toBe("x");
  writeFileSync(ownFile, "too short");
  expect(() => keys.encrypt("mail", "x")).toThrow("must hold one key on each line");
});

test("a bad key stops the start, and is not repeated in the message", () => {
  expect(() => readSettings({ ROLEBOOK_SECRET_KEY: `${NEW},hunter2` })).toThrow(
    /^ROLEBOOK_SECRET_KEY must be(?!.*hunter2)/,
  );
});

test("an earlier release's secret works with no key, is encrypted once there is one, and moves to a new key", async () => {
  const db = await testStore();
  const withKeys = (...keys) => new Store(db.store.db, db.store.hooks, new SecretKeys({ keys }));
  const stored = async () => (await readInstallation(db.store.db)).provider;
  const secretFor = async (store) =>
    withSecretDecrypted(store.secretKeys, await stored()).clientSecret;
  const states = async (store) => (await storedSecrets(store)).map(({ state }) => state);
  await db.sql("update installation set provider = $1", { name: "Okta", clientSecret: "hunter2" });

  expect(await secretFor(withKeys())).toBe("hunter2");
  expect(await secretKeyWarning(withKeys())).toContain("Set ROLEBOOK_SECRET_KEY");
  expect(await encryptSecrets(withKeys(OLD), "not encrypted")).toBe(1);
  expect(await stored()).toEqual({
    name: "Okta",
    clientSecret: expect.not.stringContaining("hunter2"),
  });
  expect(await secretKeyWarning(withKeys(OLD))).toBeNull();
  expect(await secretKeyWarning(withKeys(NEW))).toContain("1 secret can't be read");

  expect(await states(withKeys(NEW, OLD))).toEqual(["older key"]);
  await encryptSecrets(withKeys(NEW, OLD), "older key");
  expect(await states(withKeys(NEW))).toEqual(["current key"]);
  expect(await secretFor(withKeys(NEW))).toBe("hunter2");
});
