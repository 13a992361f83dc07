// The policy's half of a plan. It needs no read, so it can be worked out while the system answers.
import type { Steps } from "@/lib/engine/model/steps";
import type { Instant, User } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { belongingIn, isBroken } from "./links";
import type { GroupLink } from "./links";

/** Who belongs in which linked group, in one revision at one instant. */
export interface Expected {
  readonly policy: Policy;
  readonly at: Instant;
  /** Those that are not broken. */
  readonly links: readonly GroupLink[];
  /** Without service accounts. */
  readonly people: readonly User[];
  /** For a position in `people`: their links, taken from a list in the order of `links`. */
  linksOf<Link>(person: number, alike: readonly Link[]): Link[];
}

/** In users and memberships, since one user may belong in thousands of groups. */
export const WORK_PER_STEP = 64;

export function* expectedMemberships(
  policy: Policy,
  all: readonly GroupLink[],
  at: Instant,
): Steps<Expected> {
  const links = all.filter((link) => !isBroken(policy, link));
  const numbered = links.map((link, position) => ({ ...link, position }));
  const belonging = belongingIn(policy, numbered, at);
  const people = policy.users.all().filter(({ service }) => !service);
  // One array for everyone: a list each would keep the garbage collector busy.
  let positions = new Int32Array(0);
  const starts = new Int32Array(people.length + 1);
  let size = 0;
  let work = 0;
  for (const [person, user] of people.entries()) {
    const belongs = belonging(user);
    if (size + belongs.length > positions.length) {
      const larger = new Int32Array(2 * (size + belongs.length));
      larger.set(positions);
      positions = larger;
    }
    for (const { position } of belongs) positions[size++] = position;
    starts[person + 1] = size;
    if ((work += 1 + belongs.length) < WORK_PER_STEP) continue;
    work = 0;
    yield;
  }
  function linksOf<Link>(person: number, alike: readonly Link[]): Link[] {
    const found: Link[] = [];
    for (let i = starts[person] as number; i < (starts[person + 1] as number); i++)
      found.push(alike[positions[i] as number] as Link);
    return found;
  }
  return { policy, at, links, people, linksOf };
}
