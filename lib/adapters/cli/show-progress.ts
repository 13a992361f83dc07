import { onProgress, progressInWords } from "@/lib/base/progress";

const CLEAR_LINE = "\r\u001b[K";

/** A terminal gets one line that is rewritten. A log gets a line for each step. */
export async function showingProgress<Result>(work: () => Promise<Result>): Promise<Result> {
  const { stderr } = process;
  let last: string | undefined;
  onProgress((progress) => {
    if (stderr.isTTY) stderr.write(CLEAR_LINE + progressInWords(progress));
    else if (progress.step !== last) stderr.write(`${progressInWords({ step: progress.step })}\n`);
    last = progress.step;
  });
  try {
    return await work();
  } finally {
    onProgress(undefined);
    if (stderr.isTTY) stderr.write(CLEAR_LINE);
  }
}
