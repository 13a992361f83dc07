import { installation } from "@/db/schema/sign-in";
import { cleanText } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { lastingAdministrators } from "@/lib/store/guards";
import { readInstallation, usersWhoCanSignIn } from "@/lib/store/installation";
import type { Store, Turn } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { changeControls } from "@/lib/store/controls";
import { hold } from "./propose";

const needs = "rolebook:manage-settings";

export async function storeFourEyes(turn: Turn, actor: Actor, fourEyes: boolean): Promise<void> {
  const changed = await changeControls(turn.tx, "setting", () => turn.tx.update(installation).set({ fourEyes }));
  await appendEvent(turn, actor, "settings-changed", null, `Turned four eyes ${fourEyes ? "on" : "off"}`, changed);
}

/** Turning it off is itself a proposal, whose number is returned. */
export function setFourEyes(store: Store, actor: Actor, wanted: boolean, reason = ""): Promise<number | null> {
  return store.writeAs(actor, async (turn) => {
    const { tx, policy, at } = turn;
    authorize(policy, actor, needs, at);
    if ((await readInstallation(tx)).fourEyes === wanted) return null;
    if (!wanted) {
      const words = { summary: "Turn four eyes off", reason: cleanText(reason, "reason"), needs } as const;
      return hold(turn, actor, { kind: "four-eyes-off" }, words);
    }
    if ((await usersWhoCanSignIn(tx, lastingAdministrators(policy, at))).size < 2)
      refuse("invalid", "Four eyes need two administrators who can sign in. Appoint a second one first.");
    await storeFourEyes(turn, actor, true);
    return null;
  });
}
