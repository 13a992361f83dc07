/** Stable across renames, unique across all kinds, and never used twice. */
export type Id = number;

/** Ids in previews and drafts start here, so that they never collide with stored ids. */
export const FIRST_PROVISIONAL_ID = 900_000_000;

/** Shared, as most facts hold an empty list. */
export const NO_IDS: readonly Id[] = [];

/** Milliseconds since 1970, UTC. */
export type Instant = number;

export interface User {
  readonly id: Id;
  readonly name: string;
  readonly displayName: string | null;
  readonly email: string | null;
  /** Ask `isActive`, which also heeds `leavesAt`. */
  readonly enabled: boolean;
  /** From this instant they are denied everything, whatever they hold or are given. */
  readonly leavesAt: Instant | null;
  readonly service: boolean;
  readonly title: string | null;
  readonly department: string | null;
  readonly manager: Id | null;
}

/** A part of the organisation, such as a branch, ward, company or tenant. */
export interface Unit {
  readonly id: Id;
  readonly name: string;
  readonly parent: Id | null;
}

/** The most levels in the tree of units, counting the top one. */
export const MAX_UNIT_DEPTH = 32;

export interface Role {
  readonly id: Id;
  readonly name: string;
  readonly description: string | null;
  /** Who manages and reviews its members. It gives them none of the role's access. */
  readonly owner: Id | null;
  /** Whether unit administrators may assign it within their units. */
  readonly delegable: boolean;
}

export interface Binding {
  readonly object: string;
  readonly modes: readonly string[];
}

/** A list and not a record, so that an object may be called `__proto__`. */
export type Access = readonly Binding[];

export interface Transaction {
  readonly id: Id;
  readonly name: string;
  readonly action: string;
  readonly description: string | null;
  readonly access: Access;
}

/** A link that can give access remembers who made or widened it to their own gain. */
interface Link {
  readonly selfGrantedBy: readonly Id[];
}

export interface Inheritance extends Link {
  readonly senior: Id;
  readonly junior: Id;
}

export interface Allocation extends Link {
  readonly role: Id;
  readonly transaction: Id;
  /** Null for all that the transaction binds. */
  readonly access: Access | null;
  readonly onlyOwn: string | null;
}

export interface Assignment extends Link {
  readonly user: Id;
  readonly role: Id;
  /** It reaches this unit and all below it. Null reaches everywhere. */
  readonly unit: Id | null;
  readonly from: Instant | null;
  /** Exclusive. */
  readonly until: Instant | null;
  readonly except: readonly Id[];
}

export const RULE_KINDS = [
  "static-roles",
  "static-transactions",
  "session-roles",
  "per-record",
] as const;
export type RuleKind = (typeof RULE_KINDS)[number];

export const RULE_MODES = ["enforce", "monitor"] as const;
export type RuleMode = (typeof RULE_MODES)[number];

export const RULE_SCOPES = ["anywhere", "same-unit"] as const;
export type RuleScope = (typeof RULE_SCOPES)[number];

export interface Rule {
  readonly id: Id;
  readonly name: string;
  readonly description: string | null;
  readonly kind: RuleKind;
  readonly members: readonly Id[];
  readonly atMost: number;
  readonly mode: RuleMode;
  /** Only a static rule may be `same-unit`. */
  readonly scope: RuleScope;
}

export interface Exception {
  readonly rule: Id;
  readonly user: Id;
  readonly until: Instant;
  readonly reason: string;
  readonly control: string;
  readonly grantor: string;
  /** The members that the user held when it was granted, and has held since. */
  readonly covers: readonly Id[];
}

/** A policy is a set of these. The trail stores them, so their shape is a stored format. */
export interface Facts {
  user: User;
  role: Role;
  transaction: Transaction;
  rule: Rule;
  unit: Unit;
  inheritance: Inheritance;
  allocation: Allocation;
  assignment: Assignment;
  exception: Exception;
}
export type FactKind = keyof Facts;
/** The kinds that have an id and a name. The others link them. */
export type NamedKind = { [K in FactKind]: Facts[K] extends { id: Id } ? K : never }[FactKind];

/** One fact added (no `before`), removed (no `after`) or altered. */
export type Effect<K extends FactKind = FactKind> = {
  [Kind in K]: {
    readonly kind: Kind;
    readonly before: Facts[Kind] | null;
    readonly after: Facts[Kind] | null;
  };
}[K];

/** Enough to show a thing and link to it. */
export interface Ref {
  readonly kind: NamedKind;
  readonly id: Id;
  readonly name: string;
  /** A user's full name, if they have one. */
  readonly displayName?: string;
}

export function isStatic(kind: RuleKind): boolean {
  return kind === "static-roles" || kind === "static-transactions";
}

export function memberKind(kind: RuleKind): "role" | "transaction" {
  return kind === "static-roles" || kind === "session-roles" ? "role" : "transaction";
}

export function hasEnded(period: { readonly until: Instant | null }, at: Instant): boolean {
  return period.until !== null && period.until <= at;
}

/** Whether their leaving date has come. */
export function hasLeft(user: Pick<User, "leavesAt"> | null | undefined, at: Instant): boolean {
  return (user?.leavesAt ?? Infinity) <= at;
}

/** Whether the user exists, is enabled and has not left. Anyone else is denied everything. */
export function isActive(user: User | null | undefined, at: Instant): boolean {
  return user?.enabled === true && !hasLeft(user, at);
}

export function subjectOf<Fact>(effect: {
  readonly before: Fact | null;
  readonly after: Fact | null;
}): Fact {
  const fact = effect.after ?? effect.before;
  if (fact === null) throw new Error("An effect has neither a before nor an after.");
  return fact;
}

/** Under a static rule, `uncovered` arises only in a change that is then refused. */
export type ViolationStatus = "monitored" | "excepted" | "lapsed" | "uncovered";

/** A conflict in names, for people to read. */
export interface Violation {
  readonly user: Ref;
  readonly rule: Ref;
  readonly kind: RuleKind;
  readonly atMost: number;
  readonly scope: RuleScope;
  readonly status: ViolationStatus;
  readonly exception: Exception | null;
  /** The full name of the exception's grantor, if they have one. */
  readonly grantorName?: string;
  /** Set when the periods overlap only later. */
  readonly starts: Instant | null;
  /**
   * Each path runs from the assigned role down to the member role, or to the role that has the
   * member transaction. `units` has the unit of each path's assignment, in the same order.
   */
  readonly held: readonly {
    readonly member: Ref;
    readonly paths: readonly (readonly Ref[])[];
    readonly units: readonly (Ref | null)[];
  }[];
}
