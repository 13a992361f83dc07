// The model as plain sets, after section 3 of the paper: no index, no cache, and no code shared
// with the engine. Time is a handful of whole days.
export const DAYS = [0, 1, 2, 3, 4, 5];

const unique = (list) => [...new Set(list)];
const during = (a, day) => (a.from ?? -1) <= day && day < (a.until ?? 99);
const overRoles = (rule) => rule.kind.endsWith("-roles");

/** The role and its juniors, never passing through a denied role. */
const below = (w, role, denied = []) =>
  denied.includes(role)
    ? []
    : unique([
        role,
        ...w.inheritances
          .filter((i) => i.senior === role)
          .flatMap((i) => below(w, i.junior, denied)),
      ]);

/** The unit and those above it. An unknown one has none. */
export const above = (w, unit) =>
  w.units.filter((u) => u.name === unit).flatMap((u) => [u.name, ...above(w, u.parent)]);

const ANYWHERE = Symbol();

const assignments = (w, s, day, unit = ANYWHERE) =>
  w.assignments
    .filter((a) => s.enabled && day < (s.leavesAt ?? 99) && a.user === s.name && during(a, day))
    .filter((a) => unit === ANYWHERE || a.unit === null || above(w, unit).includes(a.unit));

/** RA(s) */
const RA = (w, s, day, unit) =>
  unique(assignments(w, s, day, unit).flatMap((a) => below(w, a.role)));

/** TA(r), as the allocations that make it up. */
const TA = (w, role, denied) =>
  w.allocations.filter((x) => below(w, role, denied).includes(x.role));

const reachable = (w, s, day, unit) =>
  assignments(w, s, day, unit).flatMap((a) =>
    TA(w, a.role).flatMap((x) => (a.except.includes(x.transaction) ? [] : [x.transaction])),
  );

const places = (w, rule) =>
  rule.scope === "same-unit" ? [null, ...w.units.map((u) => u.name)] : [ANYWHERE];

/** For each place, and day from today, where s holds too many of the rule's members: those. */
export const breaches = (w, s, rule, today) =>
  DAYS.filter((day) => day >= today)
    .flatMap((day) =>
      places(w, rule).map((unit) => (overRoles(rule) ? RA : reachable)(w, s, day, unit)),
    )
    .map((things) => rule.members.filter((m) => things.includes(m)))
    .filter((held) => held.length > rule.atMost);

/** The assignments that take part in those breaches, as the member and unit that each brings. */
export const parts = (w, s, rule, today) =>
  DAYS.filter((day) => day >= today).flatMap((day) =>
    places(w, rule).flatMap((unit) => {
      const brought = assignments(w, s, day, unit).flatMap((a) =>
        (overRoles(rule) ? RA : reachable)({ ...w, assignments: [a] }, s, day)
          .filter((member) => rule.members.includes(member))
          .map((member) => ({ member, unit: a.unit })),
      );
      return unique(brought.map(({ member }) => member)).length > rule.atMost ? brought : [];
    }),
  );

export const conflict = (...whose) => unique(breaches(...whose).flat());

/** access(r, i, o, x) */
function access(allocation, t, object, mode) {
  const pairs = (bindings) => bindings.flatMap((b) => b.modes.map((x) => [b.object, x]));
  const asked = pairs(t.access).filter(([o, x]) => o === (object ?? o) && x === (mode ?? x));
  const given = pairs(allocation.access ?? t.access).map(String);
  return (
    t.access.length === 0 ||
    (asked.length > 0 && asked.every((pair) => given.includes(String(pair))))
  );
}

/** exec(s, t) */
export function exec(w, q) {
  const { day, record } = q;
  const s = w.users.find((user) => user.name === q.user);
  const t = w.transactions.find((transaction) => transaction.name === q.transaction);
  if (!s || !t) return false;
  if (!q.roles) return RA(w, s, day).some((role) => exec(w, { ...q, roles: [role] }));

  const AR = q.roles.filter((role) => RA(w, s, day).includes(role)); // Rules 1 and 2
  const enforced = w.rules.filter((rule) => rule.mode === "enforce");
  const exception = (rule) => w.exceptions.find((e) => e.user === s.name && e.rule === rule.name);
  const cover = (rule) =>
    conflict(w, s, rule, day).filter((m) => exception(rule).covers.includes(m));
  const lapsed = enforced.filter(
    (rule) => exception(rule)?.until <= day && cover(rule).length > rule.atMost,
  );
  const denied = lapsed.flatMap((rule) => rule.members);
  const breaks = (rule, things) => {
    const held = rule.members.filter((m) => things.includes(m));
    return (
      held.length > rule.atMost &&
      !(exception(rule)?.until > day && held.every((m) => cover(rule).includes(m)))
    );
  };

  const granted = assignments(w, s, day, q.unit ?? null).some((a) =>
    AR.filter((role) => below(w, a.role, denied).includes(role))
      .flatMap((role) => TA(w, role, denied))
      .filter((x) => x.transaction === t.name && !a.except.includes(t.name)) // Rule 3
      .filter((x) => access(x, t, q.object, q.mode)) // Rule 4
      .some(
        (x) => !x.onlyOwn || [s.name, s.email].includes(record?.properties?.[x.onlyOwn] ?? NaN),
      ),
  );
  const included = AR.flatMap((role) => below(w, role));
  const onRecord = (rule) =>
    rule.members.includes(t.name) && (!record || breaks(rule, [...record.executed, t.name]));
  const forbidden = enforced.some(
    (rule) =>
      (rule.kind === "session-roles" && breaks(rule, included)) ||
      (rule.kind === "per-record" && onRecord(rule)),
  );
  return granted && !forbidden && !denied.includes(t.name);
}
