import type { Caller } from "../auth/sessions";
import { followsDirectory } from "../directory/given";
import { refuse } from "../engine/refusal";
import { tell } from "../trail/browse";
import type { Told } from "../trail/browse";
import { reversalOf } from "../trail/revert";
import { findEntry } from "../views/trail";
import { addStep } from "./draft";

const MOST_REVERTED = 5000;

/** The step is taken to know nothing after the entry, so whatever was changed since shows as a clash. */
export async function draftReversal(caller: Caller, sequence: number): Promise<void> {
  const entry = await findEntry(caller.store.db, sequence);
  if (!entry?.revision || entry.via === "system")
    return refuse("invalid", "Only a change to the policy can be reverted.");
  if (followsDirectory(entry))
    refuse(
      "invalid",
      "This follows the directory, which would not know of a reversal. Undo it there, or map the group again.",
    );
  const told: Told[] = [];
  for await (const each of tell(caller.store.db, entry)) {
    if (told.push(each) > MOST_REVERTED)
      refuse("invalid", `An entry of more than ${MOST_REVERTED.toLocaleString("en")} changes is too large to revert.`);
  }
  await addStep(caller, ({ policy }) => reversalOf(policy, told), entry.revision);
}
