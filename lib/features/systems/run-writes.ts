// A sync: removals, then additions, each read back, and all planned from one revision.
import type { Brake } from "@/db/schema/systems";
import { betweenReplies, inSlices } from "@/lib/base/event-loop";
import { plural } from "@/lib/base/plural";
import { eachInSteps, filterInSteps } from "@/lib/engine/model/steps";
import type { Steps } from "@/lib/engine/model/steps";
import type { Instant } from "@/lib/engine/model/types";
import { ANONYMOUS } from "@/lib/store/actor";
import type { Store, Version } from "@/lib/store/store";
import { isBraked } from "./plan/brake";
import { expectedMemberships } from "./plan/expected";
import type { Expected } from "./plan/expected";
import { findingKey } from "./plan/finding";
import type { Finding } from "./plan/finding";
import type { IndexedAccount } from "./plan/indexed-read";
import { makePlan } from "./plan/plan";
import type { Plan, PlannedWrite } from "./plan/plan";
import { closeBatch, openBatch, recentRemovalsOf } from "./run-journal";
import { withLease } from "./run-lease";
import { removalKey } from "./run-start";
import type { StartedRun } from "./run-start";
import type { DatedRead, Session } from "./session";
import { brakedRun, modeAllows } from "./stored/runs";
import type { Written } from "./stored/runs";
import { findSystem } from "./stored/systems";

const WRITES_PER_BATCH = 200;

/** How a run that read the system to the end left it. */
export interface Outcome {
  readonly read: DatedRead;
  readonly plan: Plan;
  readonly revision: number;
  readonly at: Instant;
  readonly brake: Brake | null;
  readonly isConfirmed: boolean;
  /** The findings whose removals the brake holds. */
  readonly braked: ReadonlySet<Finding>;
  /** What was said of each write that did not take, by `findingKey`. */
  readonly failures: ReadonlyMap<string, string>;
  readonly added: number;
  readonly removed: number;
  /** It left writes unsent. */
  readonly wasCutShort: boolean;
  readonly warnings: readonly string[];
}

interface ExpectedIn extends Expected {
  readonly revision: number;
}

export async function expectedIn(
  { settings }: StartedRun,
  { policy, revision }: Pick<Version, "policy" | "revision">,
  at: Instant,
  run: (steps: Steps<Expected>) => Promise<Expected> = inSlices,
): Promise<ExpectedIn> {
  return { ...(await run(expectedMemberships(policy, settings.links, at))), revision };
}

export async function compare(
  { settings, listing }: StartedRun,
  read: DatedRead,
  expected: ExpectedIn,
): Promise<Outcome> {
  return {
    read,
    plan: await inSlices(makePlan(read, settings, expected)),
    revision: expected.revision,
    at: expected.at,
    brake: null,
    isConfirmed: false,
    braked: new Set(),
    failures: new Map(),
    added: 0,
    removed: 0,
    wasCutShort: false,
    warnings: listing?.notices ?? [],
  };
}

function writtenOf({ op, finding: { group, account, user } }: PlannedWrite): Written {
  return { op, group, account, user, outcome: "unconfirmed" };
}

async function testOfWrites(read: DatedRead): Promise<(write: PlannedWrite) => boolean> {
  const accounts = new Map<string, IndexedAccount>();
  await inSlices(eachInSteps(read.accounts, (account) => accounts.set(account.id, account)));
  return ({ op, account, group }) => {
    const groups = accounts.get(account)?.groups ?? [];
    return groups.some((position) => read.groups[position]?.id === group) === (op === "add");
  };
}

const SILENT_FAILURE = "The system reported no error, but reading it back shows no change.";

export async function readAndMend(
  store: Store,
  started: StartedRun,
  session: Session,
): Promise<Outcome> {
  const { run, system, actor, settings, only, confirmed } = started;
  const linked = settings.links.map(({ group }) => group);
  if (run.kind === "check") {
    const version = await store.current();
    const [read, expected] = await Promise.all([
      session.read(linked),
      expectedIn(started, version, Date.now(), betweenReplies),
    ]);
    return compare(started, read, expected);
  }
  // A read may take minutes, and a write must not give what the policy has taken away meanwhile.
  const first = await session.read(linked);
  const expected = await expectedIn(started, await store.current(), Date.now());
  let state = await compare(started, first, expected);

  const failures = new Map<string, string>();
  const counts = { add: 0, remove: 0 };
  let wasCutShort = false;
  const wanted = (writes: readonly PlannedWrite[]): Promise<PlannedWrite[]> =>
    inSlices(
      filterInSteps(writes, ({ op, finding }) =>
        only ? only.has(findingKey(finding)) : modeAllows(run.mode, op),
      ),
    );

  async function make(writes: readonly PlannedWrite[]): Promise<void> {
    const sent: { id: number; batch: PlannedWrite[]; answers: (string | null)[] }[] = [];
    for (let start = 0; start < writes.length && !wasCutShort; start += WRITES_PER_BATCH) {
      const batch = writes.slice(start, start + WRITES_PER_BATCH);
      const id = await withLease(store.db, run.id, async (tx) => {
        // An administrator may have just unlinked the group, or gone back to observing.
        if ((await findSystem(tx, system.id))?.version !== system.version) return null;
        return openBatch(tx, run.id, batch.map(writtenOf));
      });
      if (id === null) wasCutShort = true;
      else {
        const asked = batch.map(({ op, group, account }) => ({ op, group, account }));
        sent.push({ id, batch, answers: await session.write(asked) });
      }
    }
    if (sent.length === 0) return;
    const read = await session.read(linked);
    const took = await testOfWrites(read);
    for (const { id, batch, answers } of sent) {
      const ended = batch.map((write, position): Written => {
        if (took(write)) {
          counts[write.op]++;
          return { ...writtenOf(write), outcome: "done" };
        }
        const failure = answers[position] ?? SILENT_FAILURE;
        failures.set(findingKey(write.finding), failure);
        return { ...writtenOf(write), outcome: "failed", failure };
      });
      // What was written is recorded even if the actor's session has ended since.
      await store.write(ANONYMOUS, (write) => closeBatch(write, actor, { system, run }, id, ended));
    }
    state = await compare(started, read, expected);
  }

  const removals = await wanted(state.plan.removals);
  // A braked plan's additions are made, and must not then dilute its removals below the limit.
  const waiting = (await brakedRun(store.db, system.id))?.brake?.linkedMemberships ?? Infinity;
  const brake: Brake = {
    removals: removals.length,
    recentRemovals: await recentRemovalsOf(store.db, system.id),
    linkedMemberships: Math.min(state.plan.linkedMemberships, waiting),
  };
  const unseen =
    typeof confirmed === "object"
      ? await inSlices(
          filterInSteps(removals, ({ finding }) => !confirmed.has(removalKey(finding))),
        )
      : [];
  const isConfirmed = isBraked(brake) && confirmed !== undefined && unseen.length === 0;
  const holds = isBraked(brake) && !isConfirmed;
  if (run.kind !== "dry-run") {
    if (!holds) await make(removals);
    // From the plan as it now stands, which holds back whatever needed a removal that was not made.
    await make(await wanted(state.plan.additions));
  }

  const braked = new Set<Finding>();
  if (holds)
    await inSlices(
      eachInSteps(await wanted(state.plan.removals), ({ finding }) => braked.add(finding)),
    );
  const untried = only && !holds ? only.size - counts.add - counts.remove - failures.size : 0;
  const warnings = [
    holds &&
      unseen.length > 0 &&
      `The plan has ${plural(unseen.length, "removal")} that the confirmed one did not have. Look at it, and confirm again.`,
    wasCutShort && "The system's settings changed during the run, so it made no more writes.",
    untried > 0 &&
      !wasCutShort &&
      `${plural(untried, "chosen finding")} had no write to make: gone already, ignored or held back.`,
  ].filter((warning) => typeof warning === "string");
  return {
    ...state,
    brake: holds ? brake : null,
    isConfirmed,
    braked,
    failures,
    added: counts.add,
    removed: counts.remove,
    wasCutShort,
    warnings,
  };
}
