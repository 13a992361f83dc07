import { causeOf, OperatorError } from "@/lib/base/errors";
import { isRefusal } from "@/lib/engine/model/refusal";
import { program } from "./program";

function explain(error: unknown): string {
  if (isRefusal(error) || error instanceof OperatorError) return error.message;
  const cause = causeOf(error);
  // System and database errors have a code and a complete message. Any other error is a bug, so
  // print its stack.
  return "code" in cause ? cause.message : (cause.stack ?? cause.message);
}

let status = 0;
try {
  await program().parseAsync();
} catch (error) {
  console.error(explain(error));
  status = 1;
}
// Next keeps timers running, so exit explicitly once the output is flushed.
process.stderr.write("", () => process.stdout.write("", () => process.exit(status)));
