import { foldCase } from "@/lib/engine/model/names";
import type { Policy } from "@/lib/engine/state/policy";
import type { IsKnown, Reading } from "./source/statements";

type Kind = Parameters<IsKnown>[0];

const keyOf = (kind: Kind, name: string): string =>
  `${kind} ${kind === "transaction" ? name : foldCase(name)}`;

function namesIn({ statements }: Reading): Set<string> {
  const names = new Set<string>();
  for (const { change } of statements) {
    if (change.op === "addUser") names.add(keyOf("user", change.user));
    else if (change.op === "addRole") names.add(keyOf("role", change.role));
    else if (change.op === "addUnit") names.add(keyOf("unit", change.unit));
    else if (change.op === "addTransaction") names.add(keyOf("transaction", change.transaction));
  }
  return names;
}

/** For each file's reading, a test of whether the policy or another file has a name. */
export function namesKnownElsewhere(
  policy: Policy,
  readings: readonly Reading[],
): (reading: Reading) => IsKnown {
  const stored = {
    user: policy.users,
    role: policy.roles,
    transaction: policy.transactions,
    unit: policy.units,
  };
  let mentioned: Map<Reading, Set<string>> | undefined;
  return (own) => (kind, name) => {
    if (stored[kind].match(name)) return true;
    if (readings.length === 1) return false;
    const all = (mentioned ??= new Map(readings.map((reading) => [reading, namesIn(reading)])));
    return readings.some((other) => other !== own && all.get(other)?.has(keyOf(kind, name)));
  };
}
