import { APPLICATION } from "@/lib/engine/model/built-ins";
import type { Change } from "@/lib/engine/model/changes";
import { DAY } from "@/lib/engine/model/instants";
import type { Access, Instant } from "@/lib/engine/model/types";
import { SAMPLE_ACCOUNTS, SAMPLE_APPLICATION } from "./accounts";
import { JOBS, PEOPLE } from "./people";
import type { Job } from "./people";
import { DELEGABLE, ROLES, RULES, TRANSACTIONS, UNITS } from "./policy";

const toAccess = (modes: Record<string, string[]>): Access =>
  Object.entries(modes).map(([object, list]) => ({ object, modes: list }));

const login = (fullName: string): string =>
  fullName.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase().replace(" ", ".");

function person(displayName: string, { title, department, manager, roles }: Job): Change[] {
  const user = login(displayName);
  const email = `${user}@sample.example`;
  return [
    { op: "addUser", user, displayName, email, title, department, manager, expect: "new" },
    ...roles.map((held): Change => {
      const [role, unit] = typeof held === "string" ? [held] : held;
      return { op: "assignUser", user, role, unit };
    }),
  ];
}

export interface Episode {
  readonly daysAgo: number;
  readonly reason: string;
  readonly changes: readonly Change[];
}

export const SAMPLE_DAYS = 45;

const OWNERS = {
  Intern: "sample.doctor",
  Doctor: "helena.voss",
  Nurse: "grace.mwangi",
  Pharmacist: "beatrix.hale",
};

/** Every name must be new. */
function initialChanges(): Change[] {
  const staff = [
    ...PEOPLE.flatMap(([job, names]) => names.map((name) => [name, job] as const)),
    ...SAMPLE_ACCOUNTS.map((account) => [account.displayName, account] as const),
  ];
  return [
    ...UNITS.map(([unit, parent]): Change => ({ op: "addUnit", unit, parent, expect: "new" })),
    ...TRANSACTIONS.map(([transaction, action, modes]): Change => {
      return { op: "addTransaction", transaction, action, access: toAccess(modes), expect: "new" };
    }),
    ...ROLES.map(([role, description]): Change => ({
      op: "addRole",
      role,
      description,
      delegable: DELEGABLE.includes(role),
      expect: "new",
    })),
    ...ROLES.flatMap(([role, , juniors, allocations]): Change[] => [
      ...juniors.map((junior): Change => ({ op: "addInheritance", senior: role, junior })),
      ...allocations.map((allocation): Change => {
        const { access, ...rest } =
          typeof allocation === "string" ? { transaction: allocation } : allocation;
        return { op: "allocateTransaction", role, ...rest, access: access && toAccess(access) };
      }),
    ]),
    ...RULES.map(([rule, description, kind, mode, members, scope]): Change => {
      return { op: "addRule", rule, description, kind, mode, members, scope, expect: "new" };
    }),
    // A manager has to exist before anyone reports to them.
    ...staff.flatMap(([name, job]) => person(name, { ...job, manager: undefined })),
    ...staff.map(([name, { manager }]): Change => ({
      op: "updateUser",
      user: login(name),
      manager,
    })),
    ...Object.entries(OWNERS).map(([role, owner]): Change => ({ op: "setRoleOwner", role, owner })),
    { op: "addUser", user: SAMPLE_APPLICATION, service: true, expect: "new" },
    { op: "assignUser", user: SAMPLE_APPLICATION, role: APPLICATION },
    ...person("Walter Finch", JOBS.clerk),
    { op: "deassignUser", user: "rosa.almeida", role: "Storekeeper" },
    { op: "deassignUser", user: "yuki.tanaka", role: "Doctor" },
    { op: "assignUser", user: "yuki.tanaka", role: "Intern" },
    { op: "deassignUser", user: "colin.mercer", role: "Buyer" },
  ];
}

/** Oldest first. Periods are set from `now`, so that something is always about to end. */
export function sampleEpisodes(now: Instant): Episode[] {
  const inDays = (days: number): string => new Date(now + days * DAY).toISOString().slice(0, 10);
  const episode = (daysAgo: number, reason: string, ...changes: Change[]): Episode => ({
    daysAgo,
    reason,
    changes,
  });
  return [
    episode(SAMPLE_DAYS, "Loaded the sample organisation", ...initialChanges()),
    episode(
      41,
      "Two locums cover the winter",
      ...person("Ewan Galloway", JOBS.locum),
      ...person("Petra Lang", JOBS.locum),
      {
        op: "assignUser",
        user: "ewan.galloway",
        role: "Doctor",
        from: inDays(-40),
        until: inDays(9),
      },
      {
        op: "assignUser",
        user: "petra.lang",
        role: "Doctor",
        from: inDays(-40),
        until: inDays(-12),
      },
    ),
    episode(
      33,
      "Finished her internship",
      { op: "deassignUser", user: "yuki.tanaka", role: "Intern" },
      { op: "assignUser", user: "yuki.tanaka", role: "Doctor" },
    ),
    episode(
      26,
      "Trains as a supervisor, and may not yet authorize",
      ...person("Tess Moreau", JOBS.trainee),
      {
        op: "assignUser",
        user: "tess.moreau",
        role: "Accounting supervisor",
        except: ["Authorize payment"],
      },
    ),
    episode(20, "Retired", { op: "offboardUser", user: "walter.finch" }),
    episode(
      18,
      "The store has too few hands",
      { op: "assignUser", user: "rosa.almeida", role: "Storekeeper" },
      {
        op: "grantException",
        rule: "Order or receive",
        user: "rosa.almeida",
        until: inDays(12),
        reason: "Covers the store while a second storekeeper is hired.",
        control: "The finance director checks her deliveries against orders each week.",
        grantor: "margaret.ashby",
      },
    ),
    episode(
      14,
      "Moves to cardiology",
      { op: "deassignUser", user: "leila.nasser", role: "Nurse", unit: "Surgical ward" },
      { op: "assignUser", user: "leila.nasser", role: "Nurse", unit: "Cardiology ward" },
    ),
    episode(11, "Covers nights in coronary care", {
      op: "assignUser",
      user: "callum.reid",
      role: "Nurse",
      unit: "Coronary care",
      until: inDays(20),
    }),
    episode(8, "Helps with the year-end orders", {
      op: "assignUser",
      user: "colin.mercer",
      role: "Buyer",
    }),
    episode(3, "Starts on the wards next month", ...person("Imani Clarke", JOBS.bankNurse), {
      op: "assignUser",
      user: "imani.clarke",
      role: "Nurse",
      from: inDays(14),
    }),
  ];
}

/** The changes that build the sample organisation as it is today. */
export function sampleOrganisation(now: Instant): Change[] {
  return sampleEpisodes(now).flatMap(({ changes }) => changes);
}
