import { plural } from "@/lib/base/plural";
import { applyChanges } from "@/lib/engine/changes/apply";
import { playStory, stepInWords } from "@/lib/engine/decisions/story";
import type { Story } from "@/lib/engine/decisions/story";
import { refuse } from "@/lib/engine/model/refusal";
import { Policy } from "@/lib/engine/state/policy";
import { readStoryFile } from "@/lib/features/authoring/stories/file";
import { planImport } from "@/lib/features/files/import-plan";
import { withSheets } from "@/lib/features/files/tables/workbook";
import { readSource } from "./read-source";
import { withStore } from "./with-store";

async function policyFrom(paths: readonly string[]): Promise<Policy> {
  const plan = planImport(await withSheets(await Promise.all(paths.map(readSource))), {}, true);
  const empty = new Policy();
  try {
    return applyChanges(empty, plan.changesFor(empty), { name: "Command line" }, Date.now()).after;
  } catch (error) {
    throw plan.located(error);
  }
}

function run(policy: Policy, stories: readonly Story[]): void {
  const failed = stories.filter(({ name, steps }) => {
    const results = playStory(policy, steps, Date.now());
    const faults = steps.flatMap((step, i) => {
      const result = results[i];
      return !result || result.isExpected
        ? []
        : `  Step ${i + 1}, ${stepInWords(step)}: expected ${step.expect}, got ${result.outcome}. ${result.reason}`;
    });
    console.log([`${faults.length > 0 ? "FAIL" : "ok  "} ${name}`, ...faults].join("\n"));
    return faults.length > 0;
  });
  console.log(`${stories.length - failed.length} passed, ${failed.length} failed`);
  if (failed.length > 0)
    refuse("invalid", `${plural(failed.length, "story", "stories")} did not go as expected.`);
}

export async function testCommand(path: string, options: { policy?: string[] }): Promise<void> {
  const stories = readStoryFile(await readSource(path));
  if (options.policy) run(await policyFrom(options.policy), stories);
  else await withStore(async (store) => run((await store.current()).policy, stories));
}
