// What each change does to the reference's plain sets, and which results are refused.
import { above, breaches, conflict, parts } from "./reference";

export const emptyWorld = () => ({
  users: [],
  units: [],
  roles: [],
  transactions: [],
  inheritances: [],
  allocations: [],
  assignments: [],
  rules: [],
  exceptions: [],
});

class Refused extends Error {}
const must = (condition) => {
  if (!condition) throw new Refused();
  return condition;
};

const whose = (w, user, rule) => [
  w,
  w.users.find((u) => u.name === user),
  w.rules.find((r) => r.name === rule),
];

/** The covered members that are still in conflict, if they are enough to break the rule. */
function left(covers, w, user, rule, today) {
  const [, s, r] = whose(w, user, rule);
  const held = s && r ? covers.filter((m) => conflict(w, s, r, today).includes(m)) : [];
  return held.length > r?.atMost ? held : [];
}

function edit(old, w, { op, ...c }, today) {
  const matches = (key) => (item) =>
    Object.entries(key).every(([field, value]) => item[field] === value);
  const find = (list, key) => w[list].find(matches(key));
  const remove = (list, key) => (w[list] = w[list].filter((item) => !matches(key)(item)));
  const state = (list, key, defaults, stated) => {
    if (!find(list, key)) w[list].push({ ...key, ...defaults });
    return Object.assign(find(list, key), stated);
  };
  const { user, role, transaction, rule, senior, junior, unit, ...options } = c;
  const adds = (kind) => op === `add${kind}`;
  if (user && !adds("User")) must(find("users", { name: user }));
  if (unit && !adds("Unit")) must(find("units", { name: unit }));
  if (c.parent) must(find("units", { name: c.parent }));
  if (transaction && !adds("Transaction")) must(find("transactions", { name: transaction }));
  if (rule && !adds("Rule")) must(find("rules", { name: rule }));
  for (const name of adds("Role") ? [] : [role, senior, junior])
    if (name) must(find("roles", { name }));
  for (const name of [...(c.except ?? []), ...(c.members ?? [])])
    must(find("roles", { name }) ?? find("transactions", { name }));

  switch (op) {
    case "addUser": {
      const isGone = (s) => (s?.leavesAt ?? 99) <= today;
      const s = find("users", { name: user });
      if (
        isGone(old.users.find(matches({ name: user }))) &&
        isGone(s) &&
        !isGone({ ...s, ...options })
      )
        edit(old, w, { op: "offboardUser", user }, today);
      return state("users", { name: user }, { enabled: true }, options);
    }
    case "addUnit":
    case "updateUnit":
      return state("units", { name: unit }, { parent: null }, options);
    case "deleteUnit":
      must(!find("units", { parent: unit }) && !find("assignments", { unit }));
      return remove("units", { name: unit });
    case "addRole":
      return state("roles", { name: role });
    case "addTransaction":
      return state("transactions", { name: transaction }, { access: [] }, options);
    case "addInheritance":
      return state("inheritances", { senior, junior });
    case "deleteInheritance":
      return remove("inheritances", { senior, junior });
    case "allocateTransaction":
      return state("allocations", { role, transaction }, {}, options);
    case "deallocateTransaction":
      return remove("allocations", { role, transaction });
    case "assignUser": {
      const a = state("assignments", { user, role, unit: unit ?? null }, { except: [] }, options);
      return must((a.from ?? -1) < (a.until ?? 99));
    }
    case "deassignUser":
      return remove("assignments", unit === undefined ? { user, role } : { user, role, unit });
    case "addRule": {
      const stated = c.kind.startsWith("static") ? options : { scope: "anywhere", ...options };
      return state("rules", { name: rule }, { atMost: 1, mode: "enforce" }, stated);
    }
    case "deleteRule":
      remove("exceptions", { rule });
      return remove("rules", { name: rule });
    case "grantException": {
      const e = find("exceptions", { user, rule });
      if (e?.until === c.until && left(e.covers, old, user, rule, today).length > 0) return e;
      return state(
        "exceptions",
        { user, rule },
        {},
        { ...options, covers: find("rules", { name: rule }).members, fresh: true },
      );
    }
    case "endException": {
      const { mode, kind } = find("rules", { name: rule });
      const e = find("exceptions", { user, rule });
      if (e && mode === "enforce" && kind.startsWith("static"))
        return (e.until = Math.min(e.until, today));
      return remove("exceptions", { user, rule });
    }
    case "offboardUser":
    case "deleteUser":
      remove("assignments", { user });
      remove("exceptions", { user });
      return op === "deleteUser"
        ? remove("users", { name: user })
        : state("users", { name: user }, {}, { enabled: false });
    case "deleteRole":
      for (const [list, field] of [
        ["inheritances", "senior"],
        ["inheritances", "junior"],
        ["allocations", "role"],
        ["assignments", "role"],
      ]) {
        remove(list, { [field]: role });
      }
      for (const r of w.rules) r.members = r.members.map((m) => (m === role ? "deleted" : m));
      return remove("roles", { name: role });
    case "deleteTransaction":
      remove("allocations", { transaction });
      for (const a of w.assignments) a.except = a.except.filter((name) => name !== transaction);
      for (const r of w.rules)
        r.members = r.members.map((m) => (m === transaction ? "deleted" : m));
      return remove("transactions", { name: transaction });
  }
  throw new Error(`The reference has no ${op}.`);
}

function judge(old, w, today) {
  const leadsTo = (from, to, steps) =>
    steps > 0 &&
    w.inheritances.some(
      (i) => i.senior === from && (i.junior === to || leadsTo(i.junior, to, steps - 1)),
    );
  must(!w.roles.some(({ name }) => leadsTo(name, name, w.roles.length)));
  const endsAtTop = (name, steps) =>
    name === null ||
    (steps > 0 && endsAtTop(w.units.find((u) => u.name === name).parent, steps - 1));
  must(w.units.every(({ name }) => endsAtTop(name, w.units.length)));
  must(w.rules.every((rule) => rule.scope !== "same-unit" || rule.kind.startsWith("static")));
  must(
    w.rules.every((rule) => rule.atMost < rule.members.length && !rule.members.includes("deleted")),
  );
  for (const x of w.allocations) {
    const { access } = w.transactions.find((t) => t.name === x.transaction);
    must(
      (x.access ?? []).every((b) =>
        b.modes.every((m) => access.some((a) => a.object === b.object && a.modes.includes(m))),
      ),
    );
  }
  for (const e of w.exceptions) {
    e.covers = left(
      e.fresh ? e.covers : left(e.covers, old, e.user, e.rule, today),
      w,
      e.user,
      e.rule,
      today,
    );
  }
  w.exceptions = w.exceptions.filter((e) => e.covers.length > 0);
  const peak = (...args) => Math.max(...breaches(...args, today).map((held) => held.length));
  for (const s of w.users) {
    for (const rule of w.rules.filter((r) => r.mode === "enforce" && r.kind.startsWith("static"))) {
      const held = conflict(w, s, rule, today);
      if (held.length === 0) continue;
      const e = must(w.exceptions.find((x) => x.user === s.name && x.rule === rule.name));
      const was = whose(old, s.name, rule.name);
      must(held.every((m) => e.covers.includes(m)));
      must(e.fresh || (was[2].kind === rule.kind && peak(w, s, rule) <= peak(...was)));
      const wasThere = ({ member, unit }) =>
        parts(...was, today).some(
          (p) => p.member === member && [null, ...above(w, unit)].includes(p.unit),
        );
      must(e.fresh || parts(w, s, rule, today).every(wasThere));
    }
  }
  for (const e of w.exceptions) e.fresh = false;
}

/** The next world, or null if the changes are refused. */
export function referenceApply(world, changes, today) {
  const next = structuredClone(world);
  try {
    for (const change of changes) edit(world, next, structuredClone(change), today);
    judge(world, next, today);
    return next;
  } catch (error) {
    if (error instanceof Refused) return null;
    throw error;
  }
}
