// A made-up organisation, the same on every run. Its expected answers are computed without the
// engine.
const PEOPLE = 500;
const ROLES = 50;
const TRANSACTIONS = 250;
const RULES = 5;
/** An import takes 64 MiB at most, so a larger organisation comes in several files. */
const DEPARTMENTS_IN_A_FILE = 500;

export function dice(seed) {
  return (sides) => {
    seed ^= seed << 13;
    seed ^= seed >>> 17;
    seed ^= seed << 5;
    return (seed >>> 0) % sides;
  };
}

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));

/**
 * Departments of 500 people, 50 roles and 250 transactions. A role has up to 15 transactions and 2
 * juniors, so the hierarchy is full of diamonds, and a person up to 3 roles. Rules keep
 * neighbouring departments apart.
 */
export function organisationOf(people) {
  const roll = dice(1992);
  const departments = people / PEOPLE;
  const draw = (count, letter, department, sides) => [
    ...new Set(times(count, () => `${letter}${department}.${roll(sides)}`)),
  ];
  const each = (count, make) => times(departments, (d) => times(count, (i) => make(d, i))).flat();
  const file = {
    version: 1,
    transactions: each(TRANSACTIONS, (d, i) => ({ name: `t${d}.${i}` })),
    roles: each(ROLES, (d, i) => ({
      name: `r${d}.${i}`,
      inherits: draw(i && 2, "r", d, i),
      transactions: draw(15, "t", d, TRANSACTIONS),
    })),
    users: each(PEOPLE, (d, i) => ({ name: `u${d}.${i}`, roles: draw(3, "r", d, ROLES) })),
    rules: each(RULES, (d, i) => ({
      name: `rule${d}.${i}`,
      kind: "static-transactions",
      members: [d, (d + 1) % departments].flatMap((side) => draw(1, "t", side, TRANSACTIONS)),
    })),
  };

  // A junior always comes before its seniors.
  const held = new Map();
  for (const { name, inherits, transactions } of file.roles)
    held.set(
      name,
      new Set([...transactions, ...inherits.flatMap((junior) => [...held.get(junior)])]),
    );
  const questions = times(50_000, () => {
    const position = roll(people);
    const { name, roles } = file.users[position];
    const department = Math.floor(position / PEOPLE);
    const transaction = `t${department}.${roll(TRANSACTIONS)}`;
    return {
      user: name,
      roles,
      department,
      transaction,
      allowed: roles.some((role) => held.get(role).has(transaction)),
    };
  });
  const holders = new Map(file.transactions.map(({ name }) => [name, []]));
  for (const [role, transactions] of held)
    for (const transaction of transactions) holders.get(transaction).push(role);
  const accessOf = ({ roles }) => new Set(roles.flatMap((role) => [...held.get(role)]));
  const parts = times(Math.ceil(departments / DEPARTMENTS_IN_A_FILE), (part) => {
    const [start, end] = [part, part + 1].map((each) => each * DEPARTMENTS_IN_A_FILE);
    return {
      version: 1,
      transactions: file.transactions.slice(start * TRANSACTIONS, end * TRANSACTIONS),
      roles: file.roles.slice(start * ROLES, end * ROLES),
      users: file.users.slice(start * PEOPLE, end * PEOPLE),
      // A rule spans two departments, so the rules come last.
      rules: end >= departments ? file.rules : [],
    };
  });
  return { file, parts, held, holders, questions, accessOf };
}
