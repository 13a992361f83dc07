import { expect, test } from "vitest";
import { role, rule } from "@/lib/engine/testing/desk";
import { testStore } from "@/lib/testing/stores";
import { matrixFilterOf } from "./axes";
import { changesInArea } from "./edit";
import { viewMatrix } from "./window";

const ALL = { top: 0, bottom: 199, left: 0, right: 9 };
const verbs = (object, count) => Array.from({ length: count }, (_, i) => `${object}.verb${i}`);

async function cloud(disks) {
  const it = await testStore();
  await it.commit(
    role("Idle"),
    role("Reader", ["store.buckets.get", "Sign off v1.2"]),
    role("Writer", ["store.buckets.set", ...verbs("compute.disks", disks)], ["Reader"]),
    rule("Apart", "static-transactions", ["store.buckets.get", "store.buckets.set"]),
  );
  const policy = await it.policy();
  const filterOf = (query, toggled = []) => ({ ...matrixFilterOf(policy, query), toggled });
  const view = (...wanted) => viewMatrix({ policy, at: 0 }, policy, filterOf(...wanted), ALL);
  return { policy, filterOf, view };
}

const labels = ({ rows }) => rows.map((row) => row.name ?? `[${row.object}]`);

test("a large matrix opens on its objects, with what each role holds of them", async () => {
  const { view } = await cloud(100);
  const closed = await view({});
  expect(closed.transactionCount).toBe(103);
  expect(closed.rows).toEqual([
    { object: "compute.disks", isOpen: false, count: 100, cells: { 2: { held: 100 } } },
    {
      object: "store.buckets",
      isOpen: false,
      count: 2,
      cells: { 1: { held: 1 }, 2: { held: 2, conflict: "Apart" } },
    },
    { object: null, isOpen: false, count: 1, cells: { 1: { held: 1 }, 2: { held: 1 } } },
  ]);
  const buckets = ["[store.buckets]", "store.buckets.get", "store.buckets.set"];
  expect(labels(await view({}, ["store.buckets"])).slice(1, -1)).toEqual(buckets);
  expect(labels(await view({ q: "buckets" }))).toEqual(buckets);
  expect((await view({ objects: "open" })).rowCount).toBe(106);
  expect((await view({ group: "none" })).rowCount).toBe(103);
  expect((await (await cloud(1)).view({})).rowCount).toBe(4);
});

test("a search can leave out the roles that hold none of what it finds", async () => {
  const { view } = await cloud(1);
  const rolesFor = async (q) => (await view({ q, roles: "holders" })).roles.map(({ name }) => name);
  expect(await rolesFor("buckets.get")).toEqual(["Reader", "Writer"]);
  expect(await rolesFor("disks")).toEqual(["Writer"]);
  expect(await rolesFor("")).toEqual(["Idle", "Reader", "Writer"]);
});

test("a range changes nothing that a closed object hides", async () => {
  const { policy, filterOf, view } = await cloud(100);
  const { stamp } = await view({}, [null]);
  const edit = { stamp, area: { ...ALL, right: 0 }, do: "allocate" };
  expect(changesInArea(policy, policy, { ...edit, filter: filterOf({}, [null]) })).toEqual([
    { op: "allocateTransaction", role: "Idle", transaction: "Sign off v1.2" },
  ]);
  expect(() =>
    changesInArea(policy, policy, { ...edit, filter: filterOf({ objects: "open" }) }),
  ).toThrow("the matrix has moved");
});
