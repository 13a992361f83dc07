import { expect, onTestFinished, test, vi } from "vitest";
import { logger } from "@/lib/base/log";
import { beginPasskey, finishSignIn } from "@/lib/features/identity/own-factors";
import { BY_PASSWORD, CONSOLE, factorOffice } from "@/lib/testing/factor-office";
import { softwarePasskey } from "@/lib/testing/second-factor";
import { whyNoPasskeys } from "./passkey-address";
import { addPasskey, challengePasskeys } from "./passkeys";
import { resetFactorAttempts } from "./throttle";

async function add(session, key, how = {}) {
  const options = await beginPasskey(session, BY_PASSWORD);
  return addPasskey(session, CONSOLE, "Laptop", key.create(options, how));
}

test.each([
  ["http://127.0.0.1:3000", /IP address.*ROLEBOOK_URL.*http:\/\/localhost:3000/],
  ["https://[::1]", /IP address/],
  ["http://rolebook.internal", /need HTTPS/],
  ["http://localhost:3000", /^null$/],
  ["https://rolebook.example.com", /^null$/],
])("the hint about passkeys at %s", (url, hint) => {
  expect(String(whyNoPasskeys(url))).toMatch(hint);
});

test("a passkey answers one challenge, of one session, at Rolebook's own address", async () => {
  const it = await factorOffice();
  const [key, bobs] = [softwarePasskey(CONSOLE), softwarePasskey(CONSOLE)];
  expect(await add(await it.enter("ann"), key)).toHaveLength(10);
  await add(await it.enter("bob"), bobs);
  const [session, other] = [await it.enter("ann"), await it.enter("ann")];
  const challenge = (of = session) => challengePasskeys(of, CONSOLE);
  async function expectRefused(proof, message, from = session) {
    await expect(finishSignIn(from, proof)).rejects.toThrow(message);
    await resetFactorAttempts(it.store.db, it.userId("ann"));
  }

  const options = await challenge();
  await expectRefused(key.get(options, { origin: "https://other.example.com" }), "not accepted");
  await expectRefused(key.get(options), "Start again");
  await expectRefused(key.get(await challenge(), { rpId: "example.com" }), "not accepted");
  await expectRefused(bobs.get(await challenge()), "not one of your passkeys");
  const forged = key.get(await challenge());
  forged.answer.response.signature = key.get(options).answer.response.signature;
  await expectRefused(forged, "not accepted");

  const proof = key.get(await challenge(), { count: 5 });
  await challenge(other);
  await expectRefused(proof, "not accepted", other);
  await finishSignIn(session, proof);
  // A count that has not gone up means that the key was copied.
  await expectRefused(key.get(await challenge(other), { count: 5 }), "not accepted", other);
  expect([await session.stageNow(), await other.stageNow()]).toEqual(["signed-in", "give-factor"]);
  await expect(challengePasskeys(other, "https://new.example.com")).rejects.toThrow(
    "another address",
  );
});

test("a new passkey is refused from another origin, with certificates, or a second time", async () => {
  const it = await factorOffice();
  const key = softwarePasskey(CONSOLE);
  const session = await it.enter("ann");
  const atAddress = { ...session, url: "http://127.0.0.1:3000" };
  await expect(beginPasskey(atAddress, BY_PASSWORD)).rejects.toThrow("IP address");
  await expect(add(session, key, { origin: "https://example.com" })).rejects.toThrow(
    "not accepted",
  );

  const warn = vi.spyOn(logger, "warn");
  onTestFinished(() => warn.mockRestore());
  for (const format of ["packed", "android-key"]) {
    const statement = [["x5c", [new Uint8Array(4)]]];
    await expect(add(session, key, { format, statement })).rejects.toThrow("not accepted");
    expect(warn.mock.lastCall[0].cause).toContain("was not asked for");
  }

  const answer = key.create(await beginPasskey(session, BY_PASSWORD));
  await addPasskey(session, CONSOLE, "Laptop", answer);
  await expect(addPasskey(session, CONSOLE, "Again", answer)).rejects.toThrow("Start again");
  await expect(add(await it.enter("bob"), key)).rejects.toThrow("added already");
});
