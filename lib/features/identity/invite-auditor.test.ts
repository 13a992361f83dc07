import { expect, test } from "vitest";
import { ADMINISTRATOR, AUDITOR } from "@/lib/engine/model/built-ins";
import { user } from "@/lib/engine/testing/desk";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { givePassword, PASSWORD, setUpStore } from "@/lib/testing/stores";
import { inviteAuditor } from "./invite-auditor";
import { issueLinkByName, setPasswordByLink } from "./links";

async function office() {
  const it = await setUpStore();
  await it.commit(user("sue", ADMINISTRATOR));
  return {
    ...it,
    invite: (user, role) =>
      inviteAuditor(it.store, it.root, { user, displayName: "", email: "", role }),
    follow: ({ path }) => setPasswordByLink(it.store, path.split("/").at(-1), PASSWORD),
  };
}

test("an invitation adds the auditor with a link that works, and never reaches an existing account", async () => {
  const { invite, follow, rolesOf } = await office();
  expect(await follow(await invite(" audrey ", { until: "2900-01-01" }))).toBe("audrey");
  expect(await rolesOf("audrey")).toEqual([`${AUDITOR} until 2900`]);
  await expect(invite("SUE", { until: null })).rejects.toThrow('already a user "sue"');
  await expect(invite("late", { until: "2001-01-01" })).rejects.toThrow("already passed");
});

test("under four eyes one administrator gets the link or proposes the role, and never both", async () => {
  const it = await office();
  await givePassword(it, "sue");
  await setFourEyes(it.store, it.root, true);
  await expect(it.invite("audrey", { until: null })).rejects.toThrow("second administrator");
  expect((await it.policy()).users.named("audrey")).toBeUndefined();
  expect(await it.follow(await it.invite("audrey", null))).toBe("audrey");
  expect(await it.rolesOf("audrey")).toEqual([]);
});

test("someone whose leaving date has come gets no link, and can't use an earlier one", async () => {
  const it = await office();
  const link = await it.invite("audrey", { until: null });
  const leaving = { op: "updateUser", user: "audrey", leavesAt: "2002-01-01" };
  await it.commitAt(Date.parse("2001-01-01"), leaving);
  await expect(it.follow(link)).rejects.toThrow("has expired");
  await expect(issueLinkByName(it.store, it.root, "audrey")).rejects.toThrow("has left");
});
