import { installation } from "../../db/schema/sign-in";
import { cleanText } from "../engine/names";
import { refuse } from "../engine/refusal";
import { authorize } from "../store/actor";
import type { Actor } from "../store/actor";
import { lastingAdministrators } from "../store/guards";
import { readInstallation, usersWhoCanSignIn } from "../store/installation";
import type { Store } from "../store/store";
import { appendEvent } from "../trail/append";
import { hold } from "./hold";

/** Turning it off is itself a proposal, whose number is returned. */
export function setFourEyes(store: Store, actor: Actor, wanted: boolean, reason = ""): Promise<number | null> {
  return store.write(async (turn) => {
    const { tx, policy, at } = turn;
    authorize(policy, actor, "rolebook:manage-settings", at);
    if ((await readInstallation(tx)).fourEyes === wanted) return null;
    if (!wanted) {
      const words = { summary: "Turn four eyes off", reason: cleanText(reason, "reason") };
      return hold(turn, actor, { kind: "four-eyes-off" }, words);
    }
    if ((await usersWhoCanSignIn(tx, lastingAdministrators(policy, at))).size < 2)
      refuse("invalid", "Four eyes need two administrators who can sign in. Appoint a second one first.");
    await tx.update(installation).set({ fourEyes: true });
    await appendEvent(turn, actor, "settings-changed", null, "Turned four eyes on");
    return null;
  });
}
