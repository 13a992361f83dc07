// Times one decision by names, with no network.
import assert from "node:assert";
import { loadPolicy } from "@/lib/adapters/public/engine";
import { CASL, OTHERS } from "./in-process-peers";
import { median } from "./measure";
import { withActiveRoles, withEndDates, withUnits } from "./workloads";

/** For each kind of question: its workload, what is asked, and how CASL is set up for it. */
const KINDS = {
  Plain: [(all) => all, ({ user, transaction }) => ({ user, transaction }), CASL.plain],
  "With end dates": [
    withEndDates,
    ({ user, transaction }, at) => ({ user, transaction, at }),
    CASL.endDates,
  ],
  "With an active role": [
    withActiveRoles,
    ({ user, transaction, active }) => ({ user, transaction, roles: [active] }),
    CASL.activeRoles,
  ],
  "With a unit": [
    withUnits,
    ({ user, transaction, unit }) => ({ user, transaction, unit }),
    CASL.units,
  ],
};

/** As in a request, so that no library gains from comparing identical string objects. */
const copied = (questions) => JSON.parse(JSON.stringify(questions));

function timeRound({ name, isAllowed, asked, expected }) {
  const start = performance.now();
  for (let i = 0; i < asked.length; i++)
    if (isAllowed(asked[i]) !== expected[i]) assert.fail(`${name} is wrong about question ${i}.`);
  return ((performance.now() - start) * 1000) / asked.length;
}

/**
 * Microseconds for each: the median of its rounds, after one to warm up. They take turns, so that a
 * slow second on the machine affects them all alike.
 */
function timesOf(contenders, rounds) {
  globalThis.gc();
  const turns = Array.from({ length: rounds + 1 }, () => contenders.map(timeRound)).slice(1);
  return contenders.map((_, i) => median(turns.map((turn) => turn[i])));
}

export async function inProcess(organisation) {
  const kinds = {};
  let plain, unitCost;
  for (const [kind, [workloadOf, ask, setUpCasl]] of Object.entries(KINDS)) {
    const workload = workloadOf(organisation);
    const expected = workload.questions.map(({ allowed }) => allowed);
    const contender = (name, isAllowed) => {
      const asked = copied(workload.questions).map((each) => ask(each, workload.at));
      return { name: `${name} (${kind})`, isAllowed, asked, expected };
    };
    const ours = contender("Rolebook", loadPolicy(workload.file).isAllowed);
    plain ??= ours;
    if (workloadOf === withUnits) {
      const [without, withUnit] = timesOf([plain, ours], 25);
      unitCost = withUnit / without;
    }
    const theirs = contender("CASL", setUpCasl(organisation, workload));
    const [rolebook, casl] = timesOf([ours, theirs], 9);
    kinds[kind] = { rolebook, casl };
  }
  const others = {};
  for (const [name, [count, setUp]] of Object.entries(OTHERS)) {
    const asked = copied(organisation.questions.slice(0, count));
    const expected = asked.map(({ allowed }) => allowed);
    const isAllowed = await setUp(organisation, asked);
    [others[name]] = timesOf([{ name, isAllowed, asked, expected }], 5);
  }
  return { kinds, unitCost, others };
}
