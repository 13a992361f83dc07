export const NEEDS_SECOND =
  "This widens access or weakens a rule, so a second administrator must approve it.";

/** The success message for a change that four eyes may have turned into a proposal. */
export function doneOrProposed(done: string, proposal: number | null): string {
  return proposal === null
    ? done
    : `Sent to a second administrator as proposal ${proposal}. Nothing has changed yet`;
}
