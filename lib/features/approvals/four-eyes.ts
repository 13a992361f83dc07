import { installation } from "@/db/schema/sign-in";
import { cleanText } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { changeControls } from "@/lib/store/controls";
import { permanentAdministrators } from "@/lib/store/guards";
import { readInstallation, usersWhoCanSignIn } from "@/lib/store/installation";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { storeProposal } from "./propose";

const needs = "rolebook:manage-settings";

export async function storeFourEyes(
  write: WriteTransaction,
  actor: Actor,
  fourEyes: boolean,
): Promise<void> {
  const changed = await changeControls(write.tx, "setting", () =>
    write.tx.update(installation).set({ fourEyes }),
  );
  await appendEvent(
    write,
    actor,
    { kind: "settings-changed", variant: "four-eyes", enabled: fourEyes },
    { controls: changed },
  );
}

/** Turning four eyes off needs approval, so that returns a proposal's number. */
export function setFourEyes(
  store: Store,
  actor: Actor,
  wanted: boolean,
  reason = "",
): Promise<number | null> {
  return store.write(actor, async (write) => {
    const { tx, policy, at } = write;
    authorize(policy, actor, needs, at);
    if ((await readInstallation(tx)).fourEyes === wanted) return null;
    if (!wanted) {
      const words = {
        summary: "Turn four eyes off",
        reason: cleanText(reason, "reason"),
        needs,
      } as const;
      return storeProposal(write, actor, { kind: "four-eyes-off" }, words);
    }
    if ((await usersWhoCanSignIn(tx, permanentAdministrators(policy, at))).size < 2)
      refuse(
        "invalid",
        "Four eyes need two administrators who can sign in. Appoint a second one first.",
      );
    await storeFourEyes(write, actor, true);
    return null;
  });
}
