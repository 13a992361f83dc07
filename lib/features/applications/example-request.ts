import { accessOf } from "@/lib/engine/decisions/effective-access";
import { isUnlimited } from "@/lib/engine/facts/defaults";
import { isReserved } from "@/lib/engine/model/names";
import type { PolicyAt } from "@/lib/features/views/paging";

const MAX_USERS_TRIED = 50;

/**
 * The body of an evaluation that is likely to be allowed, so that a new key's first request shows
 * something real.
 */
export function exampleRequest({ policy, at }: PolicyAt): string {
  const body = (user: string, action: string, object: string): string => {
    const [type, id = "1"] = object.split(/:(.*)/s);
    return JSON.stringify({
      subject: { type: "user", id: user },
      action: { name: action },
      resource: { type, id },
      context: { explain: true },
    });
  };
  for (const user of policy.users.sorted().slice(0, MAX_USERS_TRIED)) {
    for (const [id, grants] of accessOf(policy, user, at, { unit: null })) {
      const { name, action, access } = policy.transactions.get(id);
      const isWhole = grants.some(({ allocation }) => isUnlimited("allocation", allocation));
      if (isWhole && !isReserved(name))
        return body(user.name, action, access[0]?.object ?? "record");
    }
  }
  return body("ann", "read", "record");
}
