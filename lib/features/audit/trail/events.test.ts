import { expect, test } from "vitest";
import { isRef, toPlainText } from "@/lib/engine/model/words";
import { user } from "@/lib/engine/testing/desk";
import { appendEvent } from "@/lib/store/trail-append";
import { hashEntry } from "@/lib/store/trail-entry";
import { livedIn } from "@/lib/testing/lived-in";
import { OPERATOR, testStore, trailOf } from "@/lib/testing/stores";
import { findEntries } from "./browse";
import { eventInWords } from "./event-words";
import { verifyTrail } from "./verify";

const ann = { id: 7, name: "ann" };
const bob = { id: 8, name: "bob" };
const role = { id: 9, name: "Payer" };
const review = { id: 1, name: "Q1" };
const group = { id: "g", name: "Staff" };
const key = { application: ann, key: { id: 1, hint: "abcd" }, role };
const request = { user: ann, role, request: { id: 1, from: null, until: Date.UTC(2030, 0, 9) } };
const proposal = { proposal: { id: 3, summary: "Add it", proposerName: "bob" } };
const asked = "Payer until 9 Jan 2030";
const item = { user: ann, role };

/** A kind, its data, the note that older releases stored in its place, and what a person typed. */
const EVENTS = [
  ["signed-in", { user: ann, provider: null }, null],
  ["signed-in", { user: ann, provider: { name: "Okta", issuer: "i" } }, "Okta"],
  ["signed-out", { user: ann }, null],
  ["roles-activated", { user: ann, roles: [role] }, null],
  ["link-issued", { user: ann, validForHours: 1 }, null],
  ["password-set", { user: ann }, null],
  ["session-ended", { user: ann }, null],
  ["account-linked", { user: ann, issuer: "i", subject: "s" }, "s at i"],
  ["account-unlinked", { user: ann }, null],
  ...[
    [{ variant: "four-eyes", enabled: true }, "Turned four eyes on"],
    [{ variant: "password-sign-in", enabled: false }, "Turned password sign-in off"],
    [
      { variant: "provider-set", issuer: "i", clientId: "c" },
      "Set single sign-on to i, as the client c",
    ],
    [{ variant: "provider-removed" }, "Turned single sign-on off"],
  ].map((row) => ["settings-changed", ...row]),
  ...["created", "rotated", "revoked", "restored"].map((s) => [`key-${s}`, key, "Ending in abcd"]),
  ["sessions-required", { application: ann }, null],
  ["sessions-optional", { application: ann }, null],
  ["review-started", { review }, "Q1"],
  ["review-decided", { review, verdict: "keep", assignments: [item] }, "Q1: keep ann as Payer"],
  [
    "review-decided",
    { review, verdict: "revoke", assignments: Array(22).fill(item) },
    `Q1: revoke ${"ann as Payer, ".repeat(20)}and 2 more`,
  ],
  ["review-handed-over", { review, user: ann, assignmentCount: 2 }, "Q1: 2 assignments"],
  ["review-closed", { review, digest: "ab" }, "Q1 (review 1, SHA-256 ab)"],
  ["story-saved", { story: review }, "Q1"],
  ["story-deleted", { story: review }, "Q1"],
  ["directory-flagged", { userCount: 12 }, "12 people"],
  ["directory-confirmed", { users: [ann] }, "ann"],
  ["directory-confirmed", { users: [ann, bob] }, "2 people"],
  ["directory-restored", { users: [ann] }, "1 person"],
  ["directory-deleted", { user: ann }, null],
  ["directory-withheld", { user: ann, role, explanation: "A rule." }, "Payer. A rule."],
  ...[
    [{ variant: "group-added", group }, "Added the group Staff"],
    [{ variant: "group-renamed", group, previousName: "All" }, "Renamed the group All to Staff"],
    [{ variant: "group-deleted", group }, "Deleted the group Staff"],
    [
      { variant: "members-changed", group, joined: [ann, bob], left: [ann] },
      "2 people joined and ann left the group Staff",
    ],
    [{ variant: "group-mapped", group, role }, "Mapped the group Staff to Payer"],
    [{ variant: "group-unmapped", group, role }, "Stopped the group Staff giving Payer"],
    [{ variant: "more-withheld", assignmentCount: 2 }, "Withheld 2 more assignments"],
    [
      { variant: "left-to-groups", assignmentCount: 1 },
      "Pruning left 1 assignment to groups alone",
    ],
  ].map((row) => ["directory-changed", ...row]),
  ...["made", "endorsed", "approved", "declined"].map((step) => [
    `request-${step}`,
    request,
    `${asked}: Typed`,
    "Typed",
  ]),
  ...["withdrawn", "lapsed", "expired"].map((step) => [`request-${step}`, request, asked]),
  ...["made", "withdrawn"].map((step) => [`proposal-${step}`, proposal, "3: Add it"]),
  ...["approved", "declined"].map((s) => [`proposal-${s}`, proposal, "3: Add it. Typed", "Typed"]),
  ["restored", { revision: 4, backupMadeAt: "then" }, "revision 4, from a backup of then"],
  ["controls-recorded", {}, null],
];

test("an event reads the same from its data as from an older release's note", () => {
  const subject = { kind: "user", ...ann };
  for (const [kind, data, note, typed = null] of EVENTS) {
    const entry = { kind, actorRoles: ["Payer"] };
    const legacy = eventInWords({ ...entry, reason: note }, {}, subject);
    expect(toPlainText(legacy), kind).toContain(note ?? "");
    const words = eventInWords({ ...entry, reason: typed }, { data }, subject);
    expect(toPlainText(words), kind).toBe(toPlainText(legacy));
    expect(words, kind).toEqual(expect.arrayContaining(legacy.filter(isRef)));
  }
});

test("events store ids and names, no secret, and as a reason only what was typed", async () => {
  const it = await livedIn();
  const events = await it.sql(`select kind, reason, body::json->'data' as data
    from trail_entries join trail_parts using (sequence) where revision is null order by sequence`);
  expect(events.filter(({ data }) => data === null)).toEqual([]);
  const { users, roles } = await it.policy();
  expect(events.filter(({ reason }) => reason !== null)).toEqual([
    {
      kind: "request-made",
      reason: "Sample",
      data: {
        user: { id: users.named("joy").id, name: "joy" },
        role: { id: roles.named("Clerk").id, name: "Clerk" },
        request: { id: 1, from: null, until: expect.any(Number) },
      },
    },
  ]);
  const secrets = await it.sql(`select token_hash from api_keys
    union select token_hash from console_sessions union select provider->>'clientSecret' from installation`);
  expect(secrets.length).toBeGreaterThan(2);
  for (const { token_hash } of secrets) expect(JSON.stringify(events)).not.toContain(token_hash);
});

test("an event keeps only its declared fields, and the names as they were", async () => {
  const db = await testStore();
  await db.commit(user("ann"));
  const { id } = (await db.policy()).users.named("ann");
  const event = { kind: "password-set", user: { id, name: "ann", hash: "secret" }, more: "secret" };
  await db.store.write(OPERATOR, (write) => appendEvent(write, OPERATOR, event));
  await db.commit({ op: "updateUser", user: "ann", name: "anne" });
  expect(await trailOf(db)).toContain("ann set a password");
  expect(JSON.stringify(await db.sql("table trail_parts"))).not.toContain("secret");
});

test.each([
  ["unit-moved", { unit: "Sales" }],
  ["constructor", {}],
  ["settings-changed", { variant: "theme", dark: true }],
])("a newer release's %s event still shows and verifies", async (kind, data) => {
  const db = await testStore();
  const [last] = await findEntries(db.store.db, {}, { limit: 1 });
  const entry = { ...last, sequence: last.sequence + 1, revision: null, kind, reason: "Why" };
  const body = JSON.stringify({ effects: [], names: [], controls: [], data });
  const hash = hashEntry(last.hash, entry, [body]);
  await db.sql(
    `insert into trail_entries (sequence, at, kind, via, actor_name, actor_roles, reason, hash)
      select sequence + 1, at, $1, via, actor_name, actor_roles, 'Why', $2 from trail_entries where sequence = $3`,
    kind,
    hash,
    last.sequence,
  );
  await db.sql("insert into trail_parts values ($1, 0, '{}', $2)", entry.sequence, body);
  await db.sql("update head set sequence = $1, hash = $2", entry.sequence, hash);
  expect((await trailOf(db)).at(-1)).toBe(`${kind}: ${JSON.stringify(data)}. Why`);
  expect((await verifyTrail(db.store.db)).faults).toEqual([]);
});
