import { boundariesOf } from "@/lib/engine/decisions/limits";
import type { Assignment, Effect, Exception, Id, Instant, User } from "@/lib/engine/model/types";

/**
 * The future instants at which an assignment or exception starts or ends, or a user leaves. An
 * instant that was later changed stays listed, which is harmless.
 */
export class Calendar {
  private readonly users = new Map<Instant, Set<Id>>();
  private readonly instants: Instant[] = [];

  constructor(private now: Instant) {}

  note(fact: Assignment | Exception | User): void {
    const user = "id" in fact ? fact.id : fact.user;
    const instants =
      "id" in fact ? [fact.leavesAt] : "role" in fact ? boundariesOf(fact) : [fact.until];
    for (const at of instants) {
      if (at === null || at <= this.now) continue;
      if (!this.users.has(at)) this.instants.push(at);
      this.users.set(at, (this.users.get(at) ?? new Set<Id>()).add(user));
    }
  }

  noteAll(effects: readonly Effect[]): void {
    for (const { kind, after } of effects)
      if ((kind === "assignment" || kind === "exception" || kind === "user") && after)
        this.note(after);
  }

  /** Advances to `to`, and returns the instants passed, including `to`. */
  advance(to: Instant): { at: Instant; users: Set<Id> }[] {
    this.now = to;
    const next = this.instants.sort((a, b) => a - b).findIndex((at) => at > to);
    return this.instants.splice(0, next < 0 ? Infinity : next).map((at) => {
      const users = this.users.get(at) ?? new Set<Id>();
      this.users.delete(at);
      return { at, users };
    });
  }
}
