import { expect, test } from "vitest";
import { withDefaults } from "@/lib/engine/facts/defaults";
import { NO_DEFAULT } from "@/lib/engine/facts/description";
import { fieldsOf, isKey } from "@/lib/engine/facts/kinds";
import { state } from "@/lib/engine/facts/stating";
import { Desk, NOW } from "@/lib/engine/testing/desk";
import { EVERY_FIELD } from "@/lib/engine/testing/every-field";
import { factsOf } from "@/lib/engine/testing/histories";
import { Policy } from "@/lib/engine/state/policy";
import { loadPolicy } from "@/lib/store/load";
import { load } from "@/lib/testing/imports";
import { testStore } from "@/lib/testing/stores";
import { writePolicyFile } from "./policy-file/write";

// A policy file leaves service accounts out.
const sample = new Desk().apply(EVERY_FIELD.filter(({ service }) => !service));
const fileOf = (policy) => ({ "policy.yaml": writePolicyFile(policy, "yaml", NOW) });

test("every field survives an export and an import", () => {
  const stated = ({ effects, after }) =>
    effects
      .map(({ kind, after: fact }) => {
        const entries = Object.entries(state(kind, fact, after.nameOf));
        // Lists are in the order of ids, which an import gives out anew.
        return JSON.stringify(entries.map(([name, value]) => [name, [value].flat().sort()]));
      })
      .sort();
  expect(stated(load(fileOf(sample.after)))).toEqual(stated(sample));
});

test("pruning resets every field that the file leaves out", () => {
  const bare = new Policy(sample.after);
  for (const { kind, after: before } of sample.effects) {
    const kept = fieldsOf(kind).filter(
      (field) => field.default === NO_DEFAULT || isKey(kind, field),
    );
    const after = withDefaults(
      kind,
      Object.fromEntries(kept.map(({ name }) => [name, before[name]])),
    );
    bare.write({ kind, before, after });
  }
  const pruned = load(fileOf(bare), sample.after, NOW, { prune: true });
  expect(factsOf(pruned.after)).toEqual(factsOf(bare));
});

test("every field survives being saved and loaded", async () => {
  const db = await testStore();
  const { after } = await db.commit(EVERY_FIELD);
  expect(factsOf(await loadPolicy(db.store.db))).toEqual(factsOf(after));
});
