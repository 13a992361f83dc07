import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { check } from "@/lib/engine/testing/histories";
import { at } from "./at";
import { cover } from "./cover";
import { Effort } from "./effort";
import { Matrix, merge } from "./matrix";
import { mineRoles, type MiningResult } from "./mine";
import { seeded } from "./random";
import { reduce } from "./reduce";

type Held = readonly (readonly number[])[];

const range = (length: number): number[] => Array.from({ length }, (_, index) => index);
const sorted = (items: readonly number[]): number[] => [...new Set(items)].sort((a, b) => a - b);

/** Unsorted, with repeats and with users who hold nothing. */
const untidy = fc.array(fc.array(fc.nat(11), { maxLength: 14, size: "max" }), {
  maxLength: 14,
  size: "max",
});

/** Dense enough that the reductions often leave a kernel. */
function dense(users: number, transactions: number): fc.Arbitrary<Held> {
  return fc
    .noBias(fc.nat())
    .map(seeded)
    .map((random) => range(users).map(() => range(transactions).filter(() => random(3) > 0)));
}

function forAnyInput(verify: (held: Held) => void): void {
  check(
    fc.property(fc.oneof(untidy, dense(8, 8)), (held) => void verify(held)),
    150,
    1,
  );
}

function granted(mined: MiningResult, roles: readonly number[]): number[] {
  const own = roles.map((role) => at(mined.roles, role));
  return sorted(
    own.flatMap(({ transactions, juniors }) => [...transactions, ...granted(mined, juniors)]),
  );
}

function expectExact(held: Held, mined: MiningResult): void {
  expect(mined.assignments.map((roles) => granted(mined, roles))).toEqual(held.map(sorted));
}

function expectNoneSpare(mined: MiningResult, roles: readonly number[]): void {
  const all = granted(mined, roles).length;
  roles.forEach((_, index) =>
    expect(granted(mined, roles.toSpliced(index, 1)).length).toBeLessThan(all),
  );
}

/**
 * Tries every way of granting the first holding that is still missing. Sets of transactions are bit
 * masks.
 */
function fewestRoles(held: Held, transactions: number): number {
  const users = held.map((list) =>
    list.reduce((mask, transaction) => mask | (1 << transaction), 0),
  );
  const membersOf = (role: number): number[] => users.filter((user) => (user & role) === role);
  const maximal = range(2 ** transactions).filter(
    (role) => membersOf(role).reduce((a, b) => a & b, -1) === role,
  );
  function suffice(count: number, missing: number[]): boolean {
    const user = missing.findIndex((mask) => mask !== 0);
    if (user < 0 || count === 0) return user < 0;
    const first = at(missing, user) & -at(missing, user);
    const after = (role: number): number[] =>
      missing.map((mask, other) => ((at(users, other) & role) === role ? mask & ~role : mask));
    return maximal.some(
      (role) =>
        role & first && (at(users, user) & role) === role && suffice(count - 1, after(role)),
    );
  }
  return range(transactions + 1).findIndex((count) => suffice(count, users));
}

function planted(seed: number, users: number, transactions: number, count: number) {
  const random = seeded(seed);
  const roles = range(count).map(() =>
    sorted(range(4 + random(8)).map(() => random(transactions))),
  );
  const held = range(users).map(() => range(1 + random(4)).flatMap(() => at(roles, random(count))));
  return { roles, held, random };
}

describe("mineRoles", () => {
  it("proposes no role when nothing is held", () => {
    expect(mineRoles([])).toEqual({ roles: [], assignments: [] });
    expect(mineRoles([[], []])).toEqual({ roles: [], assignments: [[], []] });
  });

  it("makes a chain of nested access", () => {
    expect(mineRoles([[1], [2, 1], [3, 1, 2, 3]])).toEqual({
      roles: [
        { transactions: [3], juniors: [1] },
        { transactions: [2], juniors: [2] },
        { transactions: [1], juniors: [] },
      ],
      assignments: [[2], [1], [0]],
    });
  });

  it("gives each user exactly the same access", () => {
    forAnyInput((held) => expectExact(held, mineRoles(held)));
  });

  it("has no cycle: juniors come after their seniors", () => {
    forAnyInput((held) => {
      mineRoles(held).roles.forEach(({ juniors }, role) =>
        expect(Math.min(...juniors)).toBeGreaterThan(role),
      );
    });
  });

  it("has no role, assignment, edge or allocation to spare", () => {
    forAnyInput((held) => {
      const mined = mineRoles(held);
      expect(sorted(mined.assignments.flat())).toEqual(range(mined.roles.length));
      for (const roles of mined.assignments) expectNoneSpare(mined, roles);
      for (const { transactions, juniors } of mined.roles) {
        expectNoneSpare(mined, juniors);
        expect(
          granted(mined, juniors).filter((inherited) => transactions.includes(inherited)),
        ).toEqual([]);
      }
    });
  });

  it("gives the same answer twice", () => {
    forAnyInput((held) => expect(mineRoles(held)).toEqual(mineRoles(held)));
  });

  it("finds as few roles as brute force on tiny inputs", () => {
    const isOptimal = (held: Held): boolean =>
      mineRoles(held).roles.length === fewestRoles(held, 7);
    check(fc.property(dense(7, 7), isOptimal), 200, 1);
  });

  it.each([1, 2, 3])("recovers planted roles (seed %i)", (seed) => {
    const { roles, held } = planted(seed, 400, 120, 25);
    const mined = mineRoles(held);
    expectExact(held, mined);
    expect(mined.roles.map((_, role) => granted(mined, [role])).sort()).toEqual(roles.toSorted());
  });

  it.each([1, 2, 3])("spends at most one more role on each stray holding (seed %i)", (seed) => {
    const { held, random } = planted(seed, 400, 120, 25);
    for (const user of range(10)) at(held, user).push(random(120));
    const mined = mineRoles(held);
    expectExact(held, mined);
    expect(mined.roles.length).toBeLessThanOrEqual(25 + 10);
  });

  it("reports progress that rises from 0 to 1", () => {
    const fractions: number[] = [];
    mineRoles(planted(1, 60, 20, 15).held, (fraction) => fractions.push(fraction));
    expect(fractions).toEqual(sorted(fractions));
    expect([fractions[0], fractions.at(-1)]).toEqual([0, 1]);
    expect(fractions.length).toBeGreaterThan(2);
  });
});

describe("when effort runs out", () => {
  it("still covers each cell once, in no more groups than distinct users or columns", () => {
    const steps = fc.noBias(fc.nat(20_000));
    const property = fc.property(
      fc.oneof(untidy, dense(12, 9), dense(9, 12)),
      steps,
      steps,
      (held, first, second) => {
        const { matrix } = merge(held);
        const { rows, columns } = matrix;
        const { kernel, restore } = reduce(matrix, new Effort(first, () => {}));
        const groups = restore(cover(matrix, kernel, new Effort(second, () => {})));
        expect(groups.flat().sort((a, b) => a - b)).toEqual(range(matrix.cellCount));
        expect(groups.length).toBeLessThanOrEqual(Math.min(rows.size, columns.size));
        for (const group of groups) {
          expect(rows.crossingAll(columns.linesOf(group))).toEqual(
            expect.arrayContaining(rows.linesOf(group)),
          );
        }
      },
    );
    check(property, 300, 1);
  });
});

describe("Matrix", () => {
  it("knows its cells when it is too large for a table of bits", () => {
    const rowsOfColumn = range(25_000).map((column) =>
      column % 3 === 0 ? [0, column + 1] : [column + 1],
    );
    const matrix = new Matrix(25_001, rowsOfColumn);
    expect(
      range(25_000).filter((column) => matrix.holds(0, column) !== (column % 3 === 0)),
    ).toEqual([]);
    expect([6, 7, 8].map((column) => matrix.holds(8, column))).toEqual([false, true, false]);
  });
});
