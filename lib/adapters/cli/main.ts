import { causeOf, OperatorError } from "@/lib/base/errors";
import { isRefusal } from "@/lib/engine/model/refusal";
import { program } from "./program";

function explain(error: unknown): string {
  if (isRefusal(error) || error instanceof OperatorError) return error.message;
  const cause = causeOf(error);
  // The system and the database give a code and a full message. Anything else is a bug, which needs its stack.
  return "code" in cause ? cause.message : (cause.stack ?? cause.message);
}

let status = 0;
try {
  await program().parseAsync();
} catch (error) {
  console.error(explain(error));
  status = 1;
}
// Next keeps timers running, so the process has to be ended, once its output is out.
process.stderr.write("", () => process.stdout.write("", () => process.exit(status)));
