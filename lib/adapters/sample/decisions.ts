// Made-up working days, put through the real engine, so that the sample's log agrees with its
// policy.
import { decide } from "@/lib/engine/decisions/decide";
import { accessOf } from "@/lib/engine/decisions/effective-access";
import { checkSession } from "@/lib/engine/decisions/session";
import { isReserved } from "@/lib/engine/model/names";
import type { Id, Transaction, User } from "@/lib/engine/model/types";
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

/**
 * Logs one day's requests. `write.at` is the start of that day, and `day` counts from the first.
 */
export async function logSampleDay(write: WriteTransaction, day: number): Promise<void> {
  const { policy } = write;
  const log = new DecisionLog(write.tx);
  const key = { application: policy.users.named(SAMPLE_APPLICATION)?.id as Id };
  let at = write.at;
  const caller = (): DecisionCaller => ({ ...write, key, at: (at += 97_000) });

  function ask(user: User, transaction: Transaction, executed: string[] = []): void {
    const object = transaction.access[0]?.object;
    const resource = {
      type: object ?? "record",
      id: String(1000 + ((day * 37 + user.id * 11) % 900)),
      properties: { employee: user.name },
    };
    const mode = user.name.length % 2 === 0 ? undefined : transaction.access[0]?.modes[0];
    const decision = decide(policy, {
      user: user.name,
      transaction: transaction.name,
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

  for (const user of policy.users.sorted()) {
    for (const [id, grants] of accessOf(policy, user, at)) {
      const transaction = policy.transactions.get(id);
      const { name } = transaction;
      const isSkipped =
        isReserved(name) || NO_APPLICATION_ASKS.test(name) || IDLE[user.name]?.test(name);
      const isUnneeded = grants.every(({ allocation }) =>
        NOBODY_IN_ROLE_USES.includes(`${policy.roles.get(allocation.role).name}: ${name}`),
      );
      if (!isSkipped && !isUnneeded && (day + user.id + id) % 5 === 0) ask(user, transaction);
    }
  }

  const [ann, irene] = ["ann.whitfield", "irene.papadakis"].map((name) => policy.users.named(name));
  const authorize = policy.transactions.named("Authorize payment");
  if (ann && authorize && day % 9 === 4) ask(ann, authorize, ["Initiate payment"]);
  if (irene && day % 13 === 6) {
    const roles = [...policy.assignmentsByUser.of(irene.id).keys()];
    log.activation(caller(), irene, roles, checkSession(policy, irene, roles, at), []);
  }
  await log.flush();
}
