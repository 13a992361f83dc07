import { decide } from "@/lib/engine/decisions/decide";
import { DecisionLog } from "@/lib/features/decisions/log";

/** Decides and logs each request, written "user transaction" or "user transaction unit". */
export async function logDecisions(db, at, ...requests) {
  const { policy, revision } = await db.store.current();
  const log = new DecisionLog(db.store.db);
  for (const [name, action, unit] of requests.map((request) => request.split(" "))) {
    const user = policy.users.named(name);
    log.decision({ policy, revision, at, key: { application: user.id } }, "evaluation", {
      request: {
        subject: { id: name },
        action: { name: action },
        resource: { type: "thing", id: "1", properties: { unit } },
      },
      user,
      resolved: { transaction: policy.transactions.named(action) },
      decision: decide(policy, { user: name, transaction: action, unit, at }),
    });
  }
  await log.flush();
}
