// What the types of the descriptions can't check.
import { describe, expect, test } from "vitest";
import { inWords } from "../changes/effect-words";
import { reversalOf } from "../changes/revert";
import { widens } from "../changes/widening";
import { hasDefault, isUnlimited, upgradeEffect } from "../facts/defaults";
import { NO_DEFAULT } from "../facts/description";
import { idsIn } from "../facts/keys";
import { DESCRIPTIONS, FACT_KINDS, fieldsOf } from "../facts/kinds";
import { state } from "../facts/stating";
import { toPlainText } from "../model/words";
import { Desk, role, rule, user } from "../testing/desk";
import { EVERY_FIELD } from "../testing/every-field";
import { factsOf } from "../testing/histories";

const FIELDS = FACT_KINDS.flatMap((kind) =>
  fieldsOf(kind).map((field) => ({ ...field, kind, path: `${kind}.${field.name}` })),
);
const OPTIONS = FIELDS.filter((field) => field.default !== NO_DEFAULT && field.purpose !== "mark");
const sample = new Desk().apply(EVERY_FIELD);
const sampleOf = (field) =>
  sample.effects.find(({ kind, after }) => kind === field.kind && !hasDefault(after, field))?.after;
const sentences = (outcome) =>
  outcome.effects.map((effect) => toPlainText(inWords(effect, outcome)));

test.each(OPTIONS)("EVERY_FIELD gives $path a value other than its default", (field) => {
  expect(sampleOf(field)).toBeDefined();
});

test("the facts that changes make have the fields described, and refer to the kinds described", () => {
  for (const { kind, after } of sample.effects) {
    expect(Object.keys(after).sort()).toEqual(Object.keys(DESCRIPTIONS[kind].fields).sort());
    for (const { name, type } of fieldsOf(kind).filter(({ type }) => type.refersTo)) {
      const kinds = type.refersTo === "member" ? ["role", "transaction"] : [type.refersTo];
      for (const id of [after[name] ?? []].flat()) {
        expect(kinds.some((each) => sample.after[`${each}s`].find(id))).toBe(true);
        expect(idsIn(kind, after)).toContain(id);
      }
    }
  }
});

test("fields of one name refer to one kind, since drafts follow renames by a field's name", () => {
  for (const { name, type } of FIELDS.filter(({ name }) => name !== "id"))
    expect(type.refersTo, name).toBe(FIELDS.find((field) => field.name === name).type.refersTo);
});

test("each subject is in its fact's key", () => {
  for (const { kind, name } of FIELDS.filter(({ purpose }) => purpose === "subject"))
    expect(DESCRIPTIONS[kind].key).toContain(name);
});

test.each(OPTIONS.filter((field) => field.widens))(
  "$path shows in sentences, and setting or clearing it widens access",
  (field) => {
    const { kind } = field;
    const set = sampleOf(field);
    const cleared = { ...set, [field.name]: field.default };
    const words = (before, after) => toPlainText(inWords({ kind, before, after }, sample));
    expect(words(null, set)).not.toBe(words(null, cleared));
    expect(words(cleared, set)).not.toBe(words(set, cleared));
    const widensTo = (before, after) => widens({ kind, before, after }, sample);
    expect(widensTo(cleared, set) || widensTo(set, cleared)).toBe(true);
    expect(widensTo(set, set)).toBe(false);
  },
);

test.each(FIELDS.filter(({ purpose }) => ["place", "period", "restriction"].includes(purpose)))(
  "the default of $path is no limit",
  (field) => {
    const limited = sampleOf(field);
    const exists = () => true;
    expect(isUnlimited(field.kind, limited)).toBe(false);
    expect(field.widens(limited[field.name], field.default, exists)).toBe(true);
    expect(field.widens(field.default, limited[field.name], exists)).toBe(false);
  },
);

test("reverting a deletion brings back every field", () => {
  const desk = new Desk(EVERY_FIELD);
  const reversal = (outcome) =>
    reversalOf(
      outcome.after,
      outcome.effects.map((effect) => ({
        effect,
        ref: (kind, id) => ({ kind, id, name: sample.after.findName(id) }),
      })),
    );
  const deletion = desk.apply(reversal(sample));
  expect(factsOf(desk.policy)).toEqual(factsOf(new Desk().policy));
  const restoration = desk.apply(reversal(deletion));
  const stated = ({ effects, after }) =>
    effects
      .map(({ kind, after: fact }) => JSON.stringify([kind, state(kind, fact, after.nameOf)]))
      .sort();
  expect(stated(restoration)).toEqual(stated(sample));
});

describe("a trail entry that is older than a field", () => {
  // Stored by release 0.1.0. Never add to these lists.
  const RELEASED = {
    user: "id name displayName email enabled service",
    role: "id name description owner",
    transaction: "id name description action access",
    rule: "id name description kind members atMost mode",
    inheritance: "senior junior selfGrantedBy",
    allocation: "role transaction access onlyOwn selfGrantedBy",
    assignment: "user role from until except selfGrantedBy",
    exception: "rule user until reason control grantor covers",
  };

  test("can be read, because each newer field has a default", () => {
    const required = FIELDS.filter((field) => field.default === NO_DEFAULT);
    for (const { kind, name } of required.filter(({ kind }) => kind in RELEASED))
      expect(RELEASED[kind].split(" ")).toContain(name);
  });

  test("gets the default, and keeps what it stored", () => {
    const before = { id: 7, name: "Payer", description: "Pays" };
    expect(upgradeEffect({ kind: "role", before, after: null })).toEqual({
      kind: "role",
      before: expect.objectContaining({ ...before, owner: null }),
      after: null,
    });
  });
});

describe("a sentence says each field that gives access", () => {
  const start = () => new Desk(role("Clerk", ["pay", "sign"]), user("ann"), user("bob"));

  test("when a fact is added", () => {
    const outcome = start().apply(
      role("Payer"),
      { op: "setRoleOwner", role: "Payer", owner: "ann" },
      {
        op: "addTransaction",
        transaction: "Open",
        action: "open",
        access: [{ object: "File", modes: ["read"] }],
      },
      { op: "addUser", user: "cy", email: "cy@example.com", displayName: "Cy" },
      rule("Apart", "per-record", ["pay", "sign"]),
    );
    expect(sentences(outcome)).toEqual([
      "Added the role Payer, owned by ann",
      "Added the transaction Open, with the action open, on File: read",
      "Added the user cy, with the email cy@example.com",
      "Added the rule Apart: at most 1 of pay, sign on one record, enforced",
    ]);
  });

  test("when another edit to the same fact could hide it", () => {
    const outcome = start().apply(
      { op: "setRoleOwner", role: "Clerk", owner: "ann" },
      { op: "updateRole", role: "Clerk", name: "Officer" },
      { op: "updateUser", user: "bob", enabled: false, email: "ann@example.com" },
      { op: "updateTransaction", transaction: "pay", action: "refund" },
    );
    expect(sentences(outcome)).toEqual([
      "Renamed the role Clerk to Officer, owned by ann",
      "Disabled bob, with the email ann@example.com",
      "Edited the transaction pay, with the action refund",
    ]);
  });
});
