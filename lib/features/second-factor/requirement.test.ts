import { expect, test } from "vitest";
import { ADMINISTRATOR, AUDITOR, OWNER } from "@/lib/engine/model/built-ins";
import { decideApproval } from "@/lib/features/approvals/decide";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { verifyTrail } from "@/lib/features/audit/trail/verify";
import { thenActivateOnlyRole } from "@/lib/features/identity/only-role";
import {
  beginAuthenticator,
  finishSignIn,
  removeFactor,
} from "@/lib/features/identity/own-factors";
import { activateRoles } from "@/lib/features/identity/sessions";
import { commitChanges } from "@/lib/store/commit";
import { CONSOLE, factorOffice } from "@/lib/testing/factor-office";
import { trailOf } from "@/lib/testing/stores";
import { factorsOf } from "./factors";
import { markRole, setRequirement } from "./requirement";
import { resetFactors } from "./reset";

const addRoleAs = ({ store, actor }) =>
  commitChanges(store, { actor, changes: [{ op: "addRole", role: "New" }] });

test("a requirement reaches open sessions, but not the administrator who turns it on", async () => {
  const it = await factorOffice();
  const sessions = [
    await it.enter("root"),
    await it.enter("sue"),
    await it.enter("ann"),
    await it.enter("bob"),
  ];
  const [root, sue, ann] = sessions;
  const stages = () => Promise.all(sessions.map(({ stageNow }) => stageNow()));
  const requireOf = (who, actor = root.caller.actor) => setRequirement(it.store, actor, who);
  await expect(requireOf("everyone", ann.caller.actor)).rejects.toThrow("does not allow");
  await expect(requireOf("built-in-roles")).rejects.toThrow("your own account first");
  const { next } = await it.enrol(root);

  await requireOf("built-in-roles");
  expect(await stages()).toEqual(["signed-in", "add-factor", "signed-in", "signed-in"]);
  // Her request had been let in before, and waited for the write lock.
  await expect(addRoleAs(sue.caller)).rejects.toThrow("need a second factor");
  await it.commit({ op: "setRoleOwner", role: "Payer", owner: "ann" });
  expect(await ann.stageNow()).toBe("add-factor");
  await it.commit({ op: "assignUser", user: "bob", role: AUDITOR, from: "2900-01-01" });
  expect(await stages()).toEqual(["signed-in", "add-factor", "add-factor", "add-factor"]);

  await it.sql("update console_sessions set started_at = now() - interval '1 hour'");
  await expect(beginAuthenticator(sue, { kind: "sign-in" })).rejects.toThrow("your password");
  await it.enrol(sue);
  await addRoleAs(await sue.callerNow());
  const [{ id }] = await factorsOf(it.store.db, it.userId("root"));
  await expect(removeFactor(root, id, next)).rejects.toThrow("Add another");
  await requireOf("nobody");
  await removeFactor(root, id, next);
  expect(await stages()).toEqual(Array(4).fill("signed-in"));
});

test("a marked role asks each time, also through a senior, in an open session and at sign-in", async () => {
  const it = await factorOffice();
  const mark = (name) => markRole(it.store, it.root, it.roleId(name), true);
  await expect(mark("Payer")).rejects.toThrow("your own account first");
  const root = await it.enrolled("root");
  await expect(mark(OWNER)).rejects.toThrow("never activated");
  const ann = await it.enrolled("ann");
  const activate = async (names, proof = undefined) =>
    activateRoles(
      await ann.session.callerNow(),
      names.map(it.roleId),
      proof && { proof, url: CONSOLE },
    );
  const active = async ({ callerNow } = ann.session) => (await callerNow()).actor.roles;
  await activate(["Boss", "Reader"]);

  await mark("Payer");
  expect(await active()).toEqual([it.roleId("Reader")]);
  for (const name of ["Payer", "Boss"])
    await expect(activate([name])).rejects.toThrow(`"${name}" needs your second factor`);
  await expect(activate(["Boss"], ann.used)).rejects.toThrow("has been used");
  await activate(["Boss"], ann.next);
  await activate(["Boss", "Reader"]);
  expect(await active()).toEqual(["Boss", "Reader"].map(it.roleId));
  await activate(["Reader"]);
  await expect(activate(["Boss"])).rejects.toThrow("needs your second factor");
  await it.commit({ op: "addInheritance", senior: "Reader", junior: "Payer" });
  expect(await active()).toEqual([]);

  expect(await active(await it.enter("bob"))).toEqual([]);
  const bob = await it.enrolled("bob");
  for (const [name, { next }, roles] of [
    ["bob", bob, []],
    ["root", root, [it.roleId(ADMINISTRATOR)]],
  ]) {
    const session = await it.enter(name);
    await thenActivateOnlyRole(session, finishSignIn(session, next));
    expect(await active(session)).toEqual(roles);
  }
  const before = await root.session.callerNow();
  await mark(ADMINISTRATOR);
  await expect(addRoleAs(before)).rejects.toThrow("active role has changed");
});

test("an administrator resets another person's factor, and never their own", async () => {
  const it = await factorOffice();
  const reset = (name, actor = it.root) => resetFactors(it.store, actor, it.userId(name), "Lost");
  await expect(reset("ann")).rejects.toThrow("has no second factor");
  await it.enrolled("root");
  const { session } = await it.enrolled("ann");
  const waiting = await it.enter("ann");
  await expect(reset("root")).rejects.toThrow("your own");
  await expect(reset("ann", await it.actor("bob", "Payer"))).rejects.toThrow("does not allow");
  expect(await reset("ann")).toBeNull();
  expect((await trailOf(it)).at(-1)).toBe("Reset the second factor of ann: Lost");
  expect([await session.stageNow(), await waiting.stageNow()]).toEqual(["ended", "ended"]);
  expect((await it.enter("ann")).stage).toBe("signed-in");
});

test("under four eyes a reset, a weaker requirement and unmarking wait, and are controls", async () => {
  const it = await factorOffice();
  const { store, root } = it;
  await it.enrolled("root");
  const ann = await it.enrolled("ann");
  await setFourEyes(store, root, true);
  const payer = it.roleId("Payer");
  expect(await setRequirement(store, root, "everyone")).toBeNull();
  expect(await markRole(store, root, payer, true)).toBeNull();
  const state = async () => [
    ...(await it.sql(
      "select factor_required_for as who, marked_roles as marked from installation",
    )),
    (await factorsOf(store.db, it.userId("ann"))).length,
  ];
  const approve = async (id, name = "sue") =>
    decideApproval(await it.caller(await it.actor(name, ADMINISTRATOR)), "proposal", id, {
      isApproved: true,
    });

  const outdated = [
    await resetFactors(store, root, it.userId("ann")),
    await setRequirement(store, root, "nobody"),
  ];
  await it.enrol(ann.session, ann.next);
  const proposals = [
    await resetFactors(store, root, it.userId("ann")),
    await setRequirement(store, root, "built-in-roles"),
    await markRole(store, root, payer, false),
  ];
  await expect(approve(outdated[0])).rejects.toThrow("added a second factor since");
  for (const id of proposals) await expect(approve(id, "root")).rejects.toThrow();
  expect(await state()).toEqual([{ who: "everyone", marked: [payer] }, 2]);
  for (const id of proposals) await approve(id);
  await expect(approve(outdated[1])).rejects.toThrow("has changed since");
  expect(await state()).toEqual([{ who: "built-in-roles", marked: [] }, 0]);

  await markRole(store, root, payer, true);
  expect((await verifyTrail(store.db)).faults).toEqual([]);
  await it.sql("update installation set factor_required_for = 'nobody', marked_roles = '{}'");
  expect((await verifyTrail(store.db)).faults.sort()).toEqual([
    `Whether role ${payer} asks for a second factor was changed with no entry.`,
    "Who needs a second factor was changed with no entry.",
  ]);
});
