// How far a large change has got. Such a change has a process to itself, so one listener is enough.

const STEPS = {
  reading: "Reading the files",
  checking: "Checking the changes against the rules",
  saving: "Saving",
  recording: "Writing the audit log",
  finishing: "Finishing",
};

export interface Progress {
  readonly step: keyof typeof STEPS;
  /** Rows or changes, where they can be counted. */
  readonly count?: { readonly done: number; readonly total: number };
}

let listener: ((progress: Progress) => void) | undefined;

export function onProgress(next: typeof listener): void {
  listener = next;
}

export function reportProgress(progress: Progress): void {
  listener?.(progress);
}

export function progressInWords({ step, count }: Progress): string {
  if (!count) return `${STEPS[step]}…`;
  return `${STEPS[step]}: ${count.done.toLocaleString("en")} of ${count.total.toLocaleString("en")}`;
}
