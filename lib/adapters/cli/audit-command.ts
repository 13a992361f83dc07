import { OperatorError } from "@/lib/base/errors";
import { plural } from "@/lib/base/plural";
import { verifyTrail } from "@/lib/features/audit/trail/verify";
import { withStore } from "./with-store";

/** Only the checkpoint goes to standard output, so that a script can keep it. */
export function auditCommand(options: { checkpoint?: string }): Promise<void> {
  return withStore(async ({ db }) => {
    const { entries, faults, checkpoint } = await verifyTrail(db, options.checkpoint);
    if (faults.length > 0)
      throw new OperatorError(["The trail can't be trusted:", ...faults].join("\n  "));
    console.error(
      `The trail is intact (${plural(entries, "entry", "entries")}), and the policy agrees with it. Keep this checkpoint somewhere else:`,
    );
    console.log(checkpoint);
  });
}
