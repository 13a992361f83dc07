import { operator } from "@/lib/adapters/cli/with-store";
import { readSettings } from "@/lib/base/settings";
import { createKey } from "@/lib/features/applications/keys";
import { policyToExport } from "@/lib/features/files/export";
import { importFiles } from "@/lib/features/files/import";
import { writePolicyFile } from "@/lib/features/files/policy-file/write";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import { openStore } from "@/lib/store/open";
import { Installation, SECRET_KEY } from "@/lib/testing/installation";

/**
 * Loads and reads the policy in this process. Starting a command for each took a quarter of a
 * journey's work.
 */
export class JourneyInstallation extends Installation {
  /** A journey's server does not live long enough to repay the optimizing compiler. */
  nodeFlags = ["--no-opt"];

  constructor(settings) {
    super({ ROLEBOOK_SECRET_KEY: SECRET_KEY, ...settings });
  }

  async withStore(work) {
    const { store, close } = await openStore(readSettings(this.settings).database, WRITE_HOOKS);
    try {
      return await work(store);
    } finally {
      await close();
    }
  }

  async load(policy) {
    const file = { name: "policy.json", bytes: Buffer.from(JSON.stringify(policy)) };
    const { proposal } = await this.withStore((store) =>
      importFiles(store, operator(), [file], {}),
    );
    if (proposal !== null)
      throw new Error(`The import waits for approval, as proposal ${proposal}.`);
  }

  async stored() {
    const { policy, at, fromGroups } = await this.withStore(policyToExport);
    return JSON.parse(writePolicyFile(policy, "json", at, fromGroups));
  }

  key(name, role = name) {
    return this.withStore((store) =>
      createKey(store, operator(), { name, role: `rolebook:${role}` }),
    );
  }
}
