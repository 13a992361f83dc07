// Made-up working days, put through the real engine, so that the sample's log agrees with its
// policy.
import { decide } from "@/lib/engine/decisions/decide";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { ANY_UNIT } from "@/lib/engine/decisions/limits";
import { checkSession } from "@/lib/engine/decisions/session";
import { isReserved } from "@/lib/engine/model/names";
import type { Id, Instant, Transaction, User } from "@/lib/engine/model/types";
import { unitsWithin } from "@/lib/engine/state/unit-tree";
import type { Evaluated } from "@/lib/features/decisions/evaluate";
import { DecisionLog } from "@/lib/features/decisions/log";
import type { DecisionCaller } from "@/lib/features/decisions/log";
import { recordKey } from "@/lib/features/decisions/request";
import type { WriteTransaction } from "@/lib/store/store";
import { SAMPLE_APPLICATION } from "./accounts";

/**
 * Unused access for the least-privilege report to find: by user, the transactions that they never
 * perform.
 */
const IDLE: Partial<Record<string, RegExp>> = {
  "idris.bello": /./,
  "wen.zhao": /./,
  "felix.gruber": /supplier|purchase/,
  "paula.ortiz": /deposit|ledger/,
  "tobias.lindqvist": /surgery|operation/,
  "oskar.brandt": /roster|stock/,
};
const NO_APPLICATION_ASKS = /protocol|suggestion/;
const NOBODY_IN_ROLE_USES = ["Internal auditor: Read ledger", "Lab technician: Read lab result"];

/** People who now and then try something that their role does not allow. */
const MISTAKES = [
  ["noah.feldman", "Prescribe medication"],
  ["arjun.mehta", "Prescribe medication"],
  ["theo.janssen", "Correct deposit"],
  ["elsie.cooper", "Read patient chart"],
  ["lucy.abara", "Authorize payment"],
  ["henrik.dahl", "Add supplier"],
] as const;

const PAUSE_MS = 97_000;

interface Asked {
  readonly unit?: string;
  /** What the user has already done to the record. */
  readonly executed?: string[];
}

/**
 * Logs one day's requests, up to `now`. `write.at` is the start of that day, and `day` counts from
 * the first.
 */
export async function logSampleDay(
  write: WriteTransaction,
  day: number,
  now: Instant,
): Promise<void> {
  const { policy } = write;
  const log = new DecisionLog(write.tx);
  const key = { application: policy.users.named(SAMPLE_APPLICATION)?.id as Id };
  let at = write.at;
  const caller = (): DecisionCaller => ({ ...write, key, at: (at += PAUSE_MS) });

  function ask(user: User, transaction: Transaction, { unit, executed = [] }: Asked): void {
    if (at + PAUSE_MS > now) return;
    const object = transaction.access[0]?.object;
    const resource = {
      type: object ?? "record",
      id: String(1000 + ((day * 37 + user.id * 11) % 900)),
      properties: { employee: user.name, unit },
    };
    const mode = user.name.length % 2 === 0 ? undefined : transaction.access[0]?.modes[0];
    const decision = decide(policy, {
      user: user.name,
      transaction: transaction.name,
      unit,
      object,
      mode,
      record: { executed, properties: resource.properties },
      at,
    });
    const request = {
      subject: { type: "user", id: user.name },
      action: { name: transaction.action, properties: { mode } },
      resource,
    };
    const evaluated: Evaluated = {
      request,
      user,
      resolved: { transaction, object },
      record: recordKey(resource),
      roles: undefined,
      decision,
    };
    log.decision(caller(), "evaluation", evaluated);
  }

  const isWeekend = [0, 6].includes(new Date(at).getUTCDay());
  for (const [i, [name, tried]] of MISTAKES.entries()) {
    const user = policy.users.named(name);
    const transaction = policy.transactions.named(tried);
    const isToday = (day * day + i * (day + 3)) % 7 < (isWeekend ? 1 : 4);
    if (user && transaction && isToday) ask(user, transaction, {});
  }

  for (const user of policy.users.sorted()) {
    if (isWeekend && (day + user.id) % 3 === 0) continue;
    for (const [id, grants] of accessOf(policy, user, at, { unit: ANY_UNIT })) {
      const transaction = policy.transactions.get(id);
      const { name } = transaction;
      const isSkipped =
        isReserved(name) || NO_APPLICATION_ASKS.test(name) || IDLE[user.name]?.test(name);
      const isUnneeded = grants.every(({ allocation }) =>
        NOBODY_IN_ROLE_USES.includes(`${policy.roles.get(allocation.role).name}: ${name}`),
      );
      if (isSkipped || isUnneeded || (day + user.id + id) % 5 !== 0) continue;
      const heldAt = grants.flatMap(({ assignment }) => assignment.unit ?? []);
      const units = [...unitsWithin(policy, heldAt)];
      const unit = units[(day + id) % units.length] ?? null;
      ask(user, transaction, { unit: policy.units.refOrNull(unit)?.name });
    }
  }

  const [ann, irene] = ["ann.whitfield", "irene.papadakis"].map((name) => policy.users.named(name));
  const authorize = policy.transactions.named("Authorize payment");
  if (ann && authorize && day % 9 === 4) ask(ann, authorize, { executed: ["Initiate payment"] });
  const aoife = policy.users.named("aoife.byrne");
  const readChart = policy.transactions.named("Read patient chart");
  if (aoife && readChart && day % 11 === 7) ask(aoife, readChart, { unit: "Maternity ward" });
  if (irene && day % 13 === 6 && at + PAUSE_MS <= now) {
    const roles = policy.assignmentsOf(irene.id).map(({ role }) => role);
    log.activation(caller(), irene, roles, checkSession(policy, irene, roles, at), []);
  }
  await log.flush();
}
