import { includesAccess } from "../engine/access";
import type { Change, ChangeOf } from "../engine/changes";
import { isReserved, quote, tidy } from "../engine/names";
import type { Policy } from "../engine/policy";
import { isRefusal, Refusal, refuse } from "../engine/refusal";
import type { Problem } from "../engine/refusal";
import { MOST_IMPORT_BYTES, MOST_IMPORT_MIB } from "./limits";
import { readPolicyFile } from "./policy-file/read";
import { decode } from "./source";
import type { SourceFile } from "./source";
import { inOrder, locating } from "./statements";
import type { Reading, Statement } from "./statements";
import { looksLikeTable, readTable } from "./tables/read";

export interface ImportPlan {
  readonly files: readonly { readonly name: string; readonly format: string }[];
  readonly notices: readonly string[];
  changesFor(policy: Policy): Change[];
  /** The error from applying those changes, with the file and line of each problem. */
  located(error: unknown): unknown;
}

function read(file: SourceFile): Reading {
  const { text, notices } = decode(file);
  const isPolicy =
    /\.(ya?ml|json)$/i.test(file.name) ||
    (!/\.[ct]sv$/i.test(file.name) &&
      /^(\s*\{|(version|transactions|roles|users|rules):)/m.test(text) &&
      !looksLikeTable(text));
  const reading = isPolicy ? readPolicyFile(file.name, text) : readTable(file.name, text);
  return { ...reading, notices: [...notices, ...reading.notices] };
}

/** Reads all the files as one change, and reports the faults of all of them at once. */
export function planImport(files: readonly SourceFile[]): ImportPlan {
  if (files.length === 0) refuse("invalid", "Choose at least one file.");
  if (files.reduce((sum, { bytes }) => sum + bytes.length, 0) > MOST_IMPORT_BYTES) {
    refuse("invalid", `One import can take at most ${MOST_IMPORT_MIB} MiB.`);
  }
  let problems: Problem[] = [];
  const readings = files.flatMap((file) => {
    try {
      return { name: file.name, ...read(file) };
    } catch (error) {
      if (!isRefusal(error)) throw error;
      problems = problems.concat(error.problems);
      return [];
    }
  });
  if (problems.length > 0) throw new Refusal(problems);
  const statements = inOrder(readings.flatMap((reading) => reading.statements));

  return {
    files: readings.map(({ name, format }) => ({ name, format })),
    notices: readings.flatMap(({ notices }) => notices),
    changesFor(policy) {
      const refused = statements.flatMap((statement): Problem | [] => {
        const cause = causeToRefuse(policy, statement);
        return cause ? { code: "invalid", message: `${statement.where()}: ${cause}` } : [];
      });
      if (refused.length > 0) throw new Refusal(refused);
      return statements.map(({ change }) => change);
    },
    located: (error) => locating(statements, error),
  };
}

function causeToRefuse(policy: Policy, { change, mentioned }: Statement): string | null {
  if ("role" in change && isReserved(tidy(change.role))) {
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

/** A row may bind a transaction that was only a name, but must not change or stretch one that means something else. */
function redefines(policy: Policy, { transaction, action, access }: ChangeOf<"addTransaction">): boolean {
  const old = policy.transactions.match(transaction);
  if (!old || !access || (old.action === old.name && old.access.length === 0)) return false;
  return old.action !== action || old.access.length === 0 || !includesAccess(access, old.access);
}
