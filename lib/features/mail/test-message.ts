import { nameInWords } from "@/lib/engine/model/built-ins";
import { refuse } from "@/lib/engine/model/refusal";
import { retryNow } from "@/lib/features/queue/lanes";
import { authorize } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import { DIGEST_LANE, LINK_LANE } from "./lanes";
import { timeOf } from "./reader";
import { cleanMailbox, readMailSettings } from "./settings";
import { send } from "./smtp";
import type { Sender } from "./smtp";

/** Sends at once, and not by the queue, so that a failure can be shown as a refusal. */
export async function sendTestMessage(
  caller: Caller,
  sender: Sender,
  typed: string,
): Promise<void> {
  const { store, policy, actor, user, at } = caller;
  authorize(policy, actor, "rolebook:manage-settings", at);
  const settings = (await readMailSettings(store.db)) ?? refuse("invalid", "Mail is not set up.");
  const message = {
    subject: "A test message from Rolebook",
    paragraphs: [
      `Mail works. ${nameInWords(user)} sent this from Rolebook's settings on ${timeOf(settings, at)}.`,
      "Check that the button opens Rolebook from here.",
    ],
    button: { label: "Open Rolebook", path: "/" },
    footer: "You need do nothing about this message.",
  };
  const failure = await send(sender, settings, { to: cleanMailbox(typed, "address"), message });
  if (failure) refuse("invalid", failure.cause);
  // The server is back, so what has been waiting for it can go.
  for (const lane of [LINK_LANE, DIGEST_LANE]) await retryNow(store.db, lane);
}
