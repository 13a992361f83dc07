import { plural } from "@/lib/base/plural";
import type { Outcome } from "@/lib/engine/changes/apply";
import type { AssignmentKey } from "@/lib/engine/facts/keys";
import { includesAccess } from "@/lib/engine/model/access";
import type { Change, ChangeOf } from "@/lib/engine/model/changes";
import { isReserved, normalizeName, quote } from "@/lib/engine/model/names";
import { isRefusal, Refusal, refuse } from "@/lib/engine/model/refusal";
import type { Problem } from "@/lib/engine/model/refusal";
import type { Policy } from "@/lib/engine/state/policy";
import { pooledRoles } from "./casbin/pooling";
import { namesKnownElsewhere } from "./known-names";
import { describePeople } from "./people";
import { disowned, inFull, pruning, undefinedIn } from "./prune";
import type { ProtectedUsers } from "./prune";
import { recognise } from "./read-file";
import { MAX_IMPORT_BYTES, MAX_IMPORT_MIB } from "./source/limits";
import type { ImportOptions } from "./source/options";
import type { SourceFile } from "./source/source-file";
import { inOrder, locating } from "./source/statements";
import type { Reading, Statement } from "./source/statements";
import { SUBJECTS } from "./tables/headers";
import type { Table } from "./tables/layout";
import { domainsWithSubunits, unitsThatStay } from "./unit-notices";
import { unknownUnits } from "./unknown-units";
import { unusedOptions } from "./unused-options";

export interface ImportPlan {
  readonly files: readonly { readonly name: string; readonly format: string }[];
  readonly notices: readonly string[];
  changesFor(policy: Policy, protectedUsers?: ProtectedUsers): Change[];
  /** The notices that depend on the policy into which the files are imported. */
  noticesOn(outcome: Pick<Outcome, "before" | "after">): string[];
  /**
   * The assignments that are held both directly and through a group, and whose direct part pruning
   * removes.
   */
  disowned(policy: Policy, protectedUsers: ProtectedUsers): AssignmentKey[];
  /** The error from applying those changes, with the file and line of each problem. */
  located(error: unknown): unknown;
}

export function checkSize(files: readonly SourceFile[]): void {
  if (files.length === 0) refuse("invalid", "Choose at least one file.");
  if (files.reduce((sum, { bytes }) => sum + bytes.length, 0) > MAX_IMPORT_BYTES) {
    refuse("invalid", `One import can take at most ${MAX_IMPORT_MIB} MiB.`);
  }
}

/**
 * A sheet may be ignored unless it has a column for users, roles or the like. When pruning, it must
 * also have a column marked "ignore", because pruning would remove whatever the sheet lists.
 */
function mayBeIgnored({ kind, columns }: Table, { prune }: ImportOptions): boolean {
  const meanings = columns.map(({ meaning }) => meaning);
  return (
    !kind &&
    !meanings.some((meaning) => SUBJECTS.includes(meaning)) &&
    (!prune || meanings.includes("ignore"))
  );
}

/**
 * Reports the problems of all the files at once. A sheet that is not a known table is ignored,
 * unless no sheet in its workbook is one.
 */
function readAll(
  files: readonly SourceFile[],
  options: ImportOptions,
): (Reading & { name: string })[] {
  let problems: Problem[] = [];
  function collectingProblems<Result>(work: () => Result): Result[] {
    try {
      return [work()];
    } catch (error) {
      if (!isRefusal(error)) throw error;
      problems = problems.concat(error.problems);
      return [];
    }
  }
  const recognised = files.flatMap((file) =>
    collectingProblems(() => ({ ...file, ...recognise(file, options) })),
  );
  if (problems.length === 0)
    problems = unusedOptions(
      recognised.flatMap(({ table }) => table ?? []),
      options,
    );
  const readings = recognised.flatMap(({ name, workbook, table, read }) => {
    const isAside =
      workbook &&
      table &&
      mayBeIgnored(table, options) &&
      recognised.some((other) => other.workbook === workbook && other.table?.kind);
    const aside = {
      format: "no table that Rolebook knows",
      statements: [],
      notices: [`${name} was ignored.`],
    };
    return collectingProblems(() => ({ name, ...(isAside ? aside : read()) }));
  });
  if (problems.length > 0) throw new Refusal(problems);
  return readings;
}

const NOBODY_PROTECTED: ProtectedUsers = {
  haveActed: new Set(),
  madeKeys: new Set(),
  listed: new Set(),
  fromGroups: new Set(),
  alsoOwn: new Set(),
  mappings: [],
};

/**
 * Plans importing all the files as one change. Workbooks must already have been replaced by their
 * sheets. Assignments marked `fromGroup` are skipped, unless `toTry` says that the policy will
 * never be stored.
 */
export function planImport(
  files: readonly SourceFile[],
  options: ImportOptions = {},
  toTry = false,
): ImportPlan {
  checkSize(files);
  const readings = readAll(files, options);
  const all = readings.flatMap((reading) => reading.statements);
  const taken = toTry ? all : all.filter(({ fromGroup }) => !fromGroup);
  const statements = inOrder(taken);
  const left = all.length - taken.length;
  const leftInWords = `${plural(left, "assignment")} that groups gave (fromGroup) ${left === 1 ? "is" : "are"} left to the directory.`;

  return {
    files: readings.map(({ name, format }) => ({ name, format })),
    notices: [...readings.flatMap(({ notices }) => notices), ...(left > 0 ? [leftInWords] : [])],
    changesFor(policy, protectedUsers = NOBODY_PROTECTED) {
      const known = namesKnownElsewhere(policy, readings);
      const doubts = readings.flatMap((reading) => reading.doubts?.(known(reading)) ?? []);
      const problems = doubts.concat(pooledRoles(policy, readings, options));
      if (problems.length > 0) throw new Refusal(problems);
      const unknown = unknownUnits(policy, readings);
      if (unknown.length > 0) throw new Refusal(unknown);
      const lacking = options.prune ? undefinedIn(policy, statements) : () => null;
      const refused = statements.flatMap((statement): Problem | [] => {
        const cause = causeToRefuse(policy, statement, options) ?? lacking(statement);
        return cause ? { code: "invalid", message: `${statement.where()}: ${cause}` } : [];
      });
      if (refused.length > 0) throw new Refusal(refused);
      const details = describePeople(policy, readings).changes;
      if (!options.prune) return [...statements.map(({ change }) => change), ...details];
      return [
        ...statements.map((statement) => inFull(policy, statement, protectedUsers)),
        ...details,
        ...pruning(policy, all, protectedUsers),
      ];
    },
    noticesOn: (outcome) => [
      ...describePeople(outcome.before, readings).notices,
      ...domainsWithSubunits(outcome.after, readings),
      ...(options.prune ? unitsThatStay(outcome.after, all) : []),
    ],
    disowned: (policy, protectedUsers) => disowned(policy, all, protectedUsers),
    located: (error) => locating(statements, error),
  };
}

function causeToRefuse(
  policy: Policy,
  { change, mentioned }: Statement,
  { newRoles }: ImportOptions,
): string | null {
  if (newRoles && change.op === "addRole" && policy.roles.match(change.role))
    return `There is already a role ${quote(change.role)}.`;
  if ("role" in change && isReserved(normalizeName(change.role))) {
    return `${quote(change.role)} is one of Rolebook's own roles, which an import leaves alone. Assign it in the console.`;
  }
  if ("user" in change && policy.users.match(change.user)?.service) {
    return `${quote(change.user)} is a service account, which an import leaves alone.`;
  }
  if (mentioned && change.op === "addTransaction" && redefines(policy, change)) {
    return `The transaction ${quote(change.transaction)} exists, and has another action or other objects than this row gives it.`;
  }
  return null;
}

/**
 * A table row may bind a transaction that so far has only a name. It must not change or widen one
 * that is already defined.
 */
function redefines(
  policy: Policy,
  { transaction, action, access }: ChangeOf<"addTransaction">,
): boolean {
  const old = policy.transactions.match(transaction);
  if (!old || !access || (old.action === old.name && old.access.length === 0)) return false;
  return old.action !== action || old.access.length === 0 || !includesAccess(access, old.access);
}
