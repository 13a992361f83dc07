import type { Command } from "commander";
import { plural } from "@/lib/base/plural";
import { newSecretKey } from "@/lib/base/secret-keys";
import { groupedBy } from "@/lib/engine/model/grouping";
import { refuse } from "@/lib/engine/model/refusal";
import { encryptSecrets, secretKeyWarning, storedSecrets } from "@/lib/features/secrets";
import type { Store } from "@/lib/store/store";
import { withStore } from "./with-store";

async function printStatus(store: Store): Promise<void> {
  const secrets = await storedSecrets(store);
  const groups = groupedBy(secrets.map((each) => [`${each.place.label}, ${each.state}`, each]));
  for (const [label, { length }] of groups) console.log(`${label}: ${length}`);
  if (secrets.length === 0) console.log("No secret is stored.");
  const warning = await secretKeyWarning(store);
  if (warning) refuse("invalid", warning);
}

export function addSecretCommands(rolebook: Command): void {
  const secrets = rolebook
    .command("secrets")
    .description("manage the key that encrypts stored secrets");
  secrets
    .command("new-key")
    .description("print a new random key, and change nothing")
    .action(() => console.log(newSecretKey()));
  secrets
    .command("status")
    .description("count the stored secrets by their key, and exit 1 if a key is missing")
    .action(() => withStore(printStatus));
  secrets
    .command("reencrypt")
    .description(
      "encrypt every stored secret with the first key, so that the others can be removed",
    )
    .action(() =>
      withStore(async (store) => {
        const count = await encryptSecrets(store, "older key", "not encrypted");
        console.log(`Encrypted ${plural(count, "secret")} with the current key.`);
        await printStatus(store);
      }),
    );
}
