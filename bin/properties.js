// `npm run test:properties`: the tests that generate their cases, for longer and on a new seed.
import { randomInt } from "node:crypto";
import { parseArgs } from "node:util";
import { run } from "./run.js";

const { values, positionals: files } = parseArgs({
  options: { seed: { type: "string" }, times: { type: "string" } },
  allowPositionals: true,
});
const { seed = String(randomInt(2 ** 31)), times = "5" } = values;
if (!/^\d+$/.test(seed) || !/^[1-9]\d*$/.test(times)) {
  console.error("--seed takes a whole number, and --times a whole number from 1.");
  process.exit(1);
}

const replay = ["npm run test:properties --", "--seed", seed, "--times", times, ...files].join(" ");
console.log(`Seed ${seed}, with ${times} times the usual number of cases.`);
process.on("exit", () => console.log(`To replay this run: ${replay}`));
run(process.execPath, ["node_modules/vitest/vitest.mjs", "run", "--mode", "properties", ...files], {
  settings: { SEED: seed, TIMES: times },
});
