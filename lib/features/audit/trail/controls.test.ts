import { expect, test } from "vitest";
import { inTransaction } from "@/db/connection";
import { ADMINISTRATOR, AUDITOR } from "@/lib/engine/model/built-ins";
import { role, user } from "@/lib/engine/testing/desk";
import { createKey, requireSessions, revokeKey, rotateKey } from "@/lib/features/applications/keys";
import { setFourEyes } from "@/lib/features/approvals/four-eyes";
import { deleteStory } from "@/lib/features/authoring/stories/saved";
import { mapGroup } from "@/lib/features/directory/mappings";
import { directoryOf, testApi } from "@/lib/testing/api";
import { givePassword, setUpStore, trailOf } from "@/lib/testing/stores";
import { verifyIn, verifyTrail } from "./verify";

async function controlled() {
  const it = await testApi(
    [
      role("Payer", ["pay"]),
      role("Boss"),
      user("sue", ADMINISTRATOR, AUDITOR),
      user("eve", ADMINISTRATOR),
    ].flat(),
    await setUpStore(),
  );
  const { store, root } = it;
  const directory = directoryOf(await it.keyed("okta", "provisioner"));
  const { roles, users } = await it.policy();
  const gone = await directory.addGroup("Gone");
  const kept = await directory.addGroup("Kept");
  for (const group of [gone, kept])
    await mapGroup(store, root, { group, role: roles.named("Payer").id, unit: null });
  await directory.scim("DELETE", `Groups/${gone}`);
  await createKey(store, await it.actor("eve", ADMINISTRATOR), {
    name: "eves",
    role: ADMINISTRATOR,
  });
  await it.commit({ op: "offboardUser", user: "eve" }, { op: "deleteUser", user: "auditor" });
  await rotateKey(store, root, 1);
  await revokeKey(store, root, 2);
  await requireSessions(store, root, users.named("app").id, true);
  const story = await it.saveStory(await it.policy(), {
    name: "Sue pays",
    steps: [{ user: "sue", performs: "pay" }],
  });
  await givePassword(it, "sue");
  await setFourEyes(store, root, true);
  return { ...it, story, faults: async () => (await verifyTrail(store.db)).faults };
}

test("each control that is changed by SQL is found, and nothing that is changed in Rolebook", async () => {
  const { store, faults } = await controlled();
  expect(await faults()).toEqual([]);
  const emptied = (name) =>
    `create or replace function ${name}() returns trigger language plpgsql as $$ begin return null; end $$`;
  const TAMPERING = [
    ["update installation set four_eyes = false", /^Four eyes was changed with no entry/],
    ["update installation set allows_passwords = false", /^Password sign-in/],
    [
      `update installation set provider = '{"issuer": "https://evil.example", "clientId": "a", "idClaim": "sub"}'`,
      /provider/,
    ],
    ["update api_keys set revoked_at = null where id = 2", /^API key 2/],
    ["update api_keys set revoked_at = null where id = 5", /^API key 5/],
    ["update api_keys set expires_at = null where id = 1", /^API key 1/],
    ["update api_keys set token_hash = 'mine' where id = 4", /^API key 4/],
    ["update applications set requires_sessions = false", /needs sessions/],
    ["update group_roles set role_id = (select id from roles where name = 'Boss')", /^The mapping/],
    ["delete from stories", /^Story 1/],
    [emptied("refuse_to_alter_the_trail"), /append-only were dropped, disabled or altered/],
    [emptied("refuse_to_alter_a_closed_review"), /closed reviews final/],
    ["alter table reviews disable trigger final_once_closed", /closed reviews final/],
    [
      "create or replace trigger append_only before update or delete or truncate on trail_parts for each statement when (false) execute function refuse_to_alter_the_trail()",
      /append-only/,
    ],
  ];
  for (const [statement, fault] of TAMPERING) {
    const tampered = inTransaction(store.db, async (tx) => {
      await tx.execute(statement);
      expect((await verifyIn(tx)).faults, statement).toEqual([expect.stringMatching(fault)]);
      throw new Error("Rolled back");
    });
    await expect(tampered).rejects.toThrow("Rolled back");
  }
});

test("four eyes switched off by SQL are still found after they are switched on again", async () => {
  const { store, root, sql, faults } = await controlled();
  await sql("update installation set four_eyes = false");
  await setFourEyes(store, root, true);
  expect(await faults()).toEqual([
    expect.stringMatching(/^Four eyes was changed before entry \d+ with no entry/),
  ]);
});

test("a story that an auditor deletes is in the trail, with its steps", async () => {
  const it = await controlled();
  const auditor = await it.actor("sue", AUDITOR);
  await it.store.write(auditor, (write) => deleteStory(write, auditor, it.story));
  expect((await trailOf(it)).at(-1)).toBe("Deleted the story Sue pays");
  const [{ body }] = await it.sql("select body from trail_parts order by sequence desc limit 1");
  expect(JSON.parse(JSON.parse(body).controls[0].before).steps).toEqual([
    { user: "sue", performs: "pay" },
  ]);
  expect(await it.faults()).toEqual([]);
});
