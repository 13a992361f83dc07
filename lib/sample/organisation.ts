import type { Change } from "../engine/changes";
import type { Access, Instant } from "../engine/model";
import { SAMPLE_ACCOUNTS } from "./accounts";
import { PEOPLE, ROLES, RULES, TRANSACTIONS } from "./policy";

const DAY = 86_400_000;

const toAccess = (modes: Record<string, string[]>): Access =>
  Object.entries(modes).map(([object, list]) => ({ object, modes: list }));

const login = (fullName: string): string =>
  fullName.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(" ", ".");

function person(displayName: string, roles: readonly string[]): Change[] {
  const user = login(displayName);
  return [
    { op: "addUser", user, displayName, email: `${user}@sample.example`, expect: "new" },
    ...roles.map((role): Change => ({ op: "assignUser", user, role })),
  ];
}

/** Periods are set from `now`, so that something is always about to end. Every name must be new. */
export function sampleOrganisation(now: Instant): Change[] {
  const inDays = (days: number): string => new Date(now + days * DAY).toISOString().slice(0, 10);
  return [
    ...TRANSACTIONS.map(([transaction, action, modes]): Change => {
      return { op: "addTransaction", transaction, action, access: toAccess(modes), expect: "new" };
    }),
    ...ROLES.map(([role, description]): Change => ({ op: "addRole", role, description, expect: "new" })),
    ...ROLES.flatMap(([role, , juniors, allocations]): Change[] => [
      ...juniors.map((junior): Change => ({ op: "addInheritance", senior: role, junior })),
      ...allocations.map((allocation): Change => {
        const { access, ...rest } = typeof allocation === "string" ? { transaction: allocation } : allocation;
        return { op: "allocateTransaction", role, ...rest, access: access && toAccess(access) };
      }),
    ]),
    ...RULES.map(([rule, description, kind, mode, members]): Change => {
      return { op: "addRule", rule, description, kind, mode, members, expect: "new" };
    }),
    ...PEOPLE.flatMap(([roles, names]) => names.flatMap((name) => person(name, roles))),
    ...SAMPLE_ACCOUNTS.flatMap(({ displayName, roles }) => person(displayName, roles)),

    // The paper's trainee, a locum, a new starter, a leaver, and a small store with too few hands.
    ...person("Tess Moreau", []),
    { op: "assignUser", user: "tess.moreau", role: "Accounting supervisor", except: ["Authorize payment"] },
    ...person("Ewan Galloway", []),
    { op: "assignUser", user: "ewan.galloway", role: "Doctor", from: inDays(-80), until: inDays(9) },
    ...person("Imani Clarke", []),
    { op: "assignUser", user: "imani.clarke", role: "Nurse", from: inDays(14) },
    ...person("Walter Finch", []),
    { op: "offboardUser", user: "walter.finch" },
    {
      op: "grantException",
      rule: "Order or receive",
      user: "rosa.almeida",
      until: inDays(12),
      reason: "Covers the store while a second storekeeper is hired.",
      control: "The finance director checks her deliveries against orders each week.",
      grantor: "margaret.ashby",
    },
  ];
}
