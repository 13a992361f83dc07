import type { Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import type { SignedIn } from "./actor";
import type { Store } from "./store";

/** Who is asking, and the policy as it is for this request. */
export interface Caller {
  readonly store: Store;
  readonly policy: Policy;
  readonly revision: number;
  readonly at: Instant;
  readonly user: User;
  readonly actor: SignedIn;
  readonly sessionKey: string;
}
