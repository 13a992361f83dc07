export const NEEDS_SECOND =
  "This widens access or weakens a rule, so a second administrator must approve it.";

/** What to say of something that four eyes may have kept as a proposal. */
export function doneOrProposed(done: string, proposal: number | null): string {
  return proposal === null
    ? done
    : `Sent to a second administrator as proposal ${proposal}. Nothing has changed yet`;
}
