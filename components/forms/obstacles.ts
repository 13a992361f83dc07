// The messages shown when a form's button is clicked too early.
export const NOT_READY = "There is nothing to submit yet. Fill in or change the form first.";
export const NOT_PREVIEWED = "Wait for the preview, and check it first.";
export const NOTHING_TO_DO = "This would change nothing.";
export const WOULD_BE_REFUSED = "This would be refused. The form says why.";
