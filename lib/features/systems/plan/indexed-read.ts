import { refuse } from "@/lib/engine/model/refusal";
import { eachInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { Account, SystemRead } from "../connectors/connector";

export interface IndexedGroup {
  readonly id: string;
  readonly name: string;
  readonly memberCount: number;
  /** The positions of the groups that it is directly in. */
  readonly parents: readonly number[];
}

export interface IndexedAccount extends Account {
  /** The positions of the groups that it is directly in, in ascending order. */
  readonly groups: readonly number[];
  /** Rolebook connects as it. */
  readonly isOwn: boolean;
  /** It is a group too, and has members other than Rolebook. */
  readonly hasMembers: boolean;
}

/** A read turned round, so that each entry lists the groups that it is in. */
export interface IndexedRead {
  readonly accounts: readonly IndexedAccount[];
  readonly groups: readonly IndexedGroup[];
}

const MEMBERS_PER_STEP = 2048;

/**
 * The groups of each id, as chains in two arrays. A growing list for each account would take several
 * times the memory.
 */
class Memberships {
  private readonly slots = new Map<string, number>();
  /** By slot: its last entry, or -1. */
  private readonly last: number[] = [];
  /** By entry: its group's position, and the same id's entry before it. */
  private readonly groups: Int32Array;
  private readonly previous: Int32Array;
  private size = 0;

  constructor(capacity: number) {
    this.groups = new Int32Array(capacity);
    this.previous = new Int32Array(capacity);
  }

  /** Groups must come in ascending order. False for a repeat. */
  add(id: string, group: number): boolean {
    let slot = this.slots.get(id);
    if (slot === undefined) this.slots.set(id, (slot = this.last.push(-1) - 1));
    const last = this.last[slot] as number;
    if (last >= 0 && this.groups[last] === group) return false;
    this.groups[this.size] = group;
    this.previous[this.size] = last;
    this.last[slot] = this.size++;
    return true;
  }

  groupsOf(id: string): number[] {
    const slot = this.slots.get(id);
    const groups: number[] = [];
    let entry = slot === undefined ? -1 : (this.last[slot] as number);
    for (; entry >= 0; entry = this.previous[entry] as number)
      groups.push(this.groups[entry] as number);
    // The copy has no spare room.
    return groups.toReversed();
  }
}

export function* indexRead(read: SystemRead): Steps<IndexedRead> {
  if (read.accounts.length === 0)
    refuse("invalid", "The system listed no accounts, so the read can't be complete.");
  const total = read.groups.reduce((sum, { members }) => sum + members.length, 0);
  const memberships = new Memberships(total);
  const memberCounts: number[] = [];
  const withMembers = new Set<string>();
  let seen = 0;
  for (const { id, members } of read.groups) {
    let memberCount = 0;
    for (const member of members) {
      if (memberships.add(member, memberCounts.length)) memberCount++;
      if (++seen % MEMBERS_PER_STEP === 0) yield;
    }
    if (members.some((member) => member !== read.ownAccount)) withMembers.add(id);
    memberCounts.push(memberCount);
    if (++seen % MEMBERS_PER_STEP === 0) yield;
  }
  const groups: IndexedGroup[] = [];
  yield* eachInSteps(read.groups, ({ id, name }) => {
    const memberCount = memberCounts[groups.length] as number;
    groups.push({ id, name, memberCount, parents: memberships.groupsOf(id) });
  });
  const accounts: IndexedAccount[] = [];
  yield* eachInSteps(read.accounts, ({ id, name, email, canSignIn }) =>
    accounts.push({
      id,
      name,
      email,
      canSignIn,
      groups: memberships.groupsOf(id),
      isOwn: id === read.ownAccount,
      hasMembers: withMembers.has(id),
    }),
  );
  return { accounts, groups };
}
