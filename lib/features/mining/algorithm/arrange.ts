import { at, int } from "./at";
import { Matrix } from "./matrix";
import type { Group } from "./open-cells";

export interface RoleArrangement {
  readonly roles: readonly {
    readonly columns: readonly number[];
    readonly juniors: readonly number[];
  }[];
  readonly rolesOfRow: readonly (readonly number[])[];
}

/** Makes roles of the groups, assigns them, and lets each inherit from roles that it contains. */
export function arrange(matrix: Matrix, groups: readonly Group[]): RoleArrangement {
  // A role takes all that its members have in common, so they need fewer roles and more roles nest.
  const offered = groups
    .map((group) => matrix.columns.crossingAll(matrix.rows.linesOf(group)))
    .sort((a, b) => b.length - a.length);
  const assigned = containedIn(matrix, offered).map(chooser(offered, matrix.columns.size));

  // Of equal roles only the first is ever chosen, so containment among those in use has no cycle.
  const used = [...new Set(assigned.flat())].sort((a, b) => a - b);
  const indexOf = new Int32Array(offered.length);
  used.forEach((role, index) => (indexOf[role] = index));
  const grants = used.map((role) => at(offered, role));

  const rolesOfColumn = matrix.columns.crossing.map((): number[] => []);
  grants.forEach((columns, role) =>
    columns.forEach((column) => at(rolesOfColumn, column).push(role)),
  );
  const choose = chooser(grants, matrix.columns.size);
  const roles = containedIn(new Matrix(grants.length, rolesOfColumn), grants).map(
    (contained, role) => {
      const juniors = choose(contained.filter((other) => other !== role));
      const inherited = new Set(juniors.flatMap((junior) => at(grants, junior)));
      return { columns: at(grants, role).filter((column) => !inherited.has(column)), juniors };
    },
  );
  return { roles, rolesOfRow: assigned.map((chosen) => chosen.map((role) => int(indexOf, role))) };
}

/** For each row, the roles that grant nothing beyond it, ascending. */
function containedIn({ rows }: Matrix, grants: readonly (readonly number[])[]): number[][] {
  const contained = rows.crossing.map((): number[] => []);
  grants.forEach((columns, role) =>
    rows.crossingAll(columns).forEach((row) => at(contained, row).push(role)),
  );
  return contained;
}

/**
 * From roles listed largest first, chooses some that grant as much as all do, and of which none can
 * be spared.
 */
function chooser(
  grants: readonly (readonly number[])[],
  width: number,
): (roles: readonly number[]) => number[] {
  const granted = new Int32Array(width);
  const count = (role: number, change: number): void => {
    for (const column of at(grants, role)) granted[column] = int(granted, column) + change;
  };
  return (roles) => {
    for (const role of roles) count(role, 1);
    const chosen: number[] = [];
    for (const role of roles.toReversed()) {
      if (at(grants, role).some((column) => granted[column] === 1)) chosen.push(role);
      else count(role, -1);
    }
    for (const role of chosen) count(role, -1);
    return chosen.reverse();
  };
}
