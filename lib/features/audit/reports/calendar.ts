import { boundariesOf } from "@/lib/engine/decisions/limits";
import type { Assignment, Effect, Exception, Id, Instant } from "@/lib/engine/model/types";

/**
 * The future instants at which an assignment or exception starts or ends. An instant whose period
 * was later changed stays listed, which is harmless.
 */
export class Calendar {
  private readonly users = new Map<Instant, Set<Id>>();
  private readonly instants: Instant[] = [];

  constructor(private now: Instant) {}

  note(period: Assignment | Exception): void {
    for (const at of "role" in period ? boundariesOf(period) : [period.until]) {
      if (at === null || at <= this.now) continue;
      if (!this.users.has(at)) this.instants.push(at);
      this.users.set(at, (this.users.get(at) ?? new Set<Id>()).add(period.user));
    }
  }

  noteAll(effects: readonly Effect[]): void {
    for (const { kind, after } of effects)
      if ((kind === "assignment" || kind === "exception") && after) this.note(after);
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
