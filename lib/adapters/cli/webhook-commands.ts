import { InvalidArgumentError } from "commander";
import type { Command } from "commander";
import { OperatorError } from "@/lib/base/errors";
import { toId } from "@/lib/features/views/paging";
import { attemptInWords, succeeded } from "@/lib/features/webhooks/attempt-words";
import { OLD_SECRET_HOURS } from "@/lib/features/webhooks/limits";
import {
  addWebhook,
  pauseWebhook,
  removeWebhook,
  rotateWebhook,
} from "@/lib/features/webhooks/manage";
import { testWebhook } from "@/lib/features/webhooks/resend";
import { listWebhooks } from "@/lib/features/webhooks/views";
import type { Store } from "@/lib/store/store";
import { operator, withStore } from "./with-store";

function parseId(typed: string): number {
  const id = toId(typed);
  if (id === undefined)
    throw new InvalidArgumentError("Give its number, from `rolebook webhook list`.");
  return id;
}

async function list(store: Store): Promise<void> {
  console.log(["id", "origin", "status", "waiting", "failed", "events", "description"].join("\t"));
  for (const { id, origin, status, pending, failed, events, description } of await listWebhooks(
    store,
  )) {
    const oneLine = (description ?? "").replace(/\s+/g, " ");
    console.log([id, origin, status, pending, failed, events.join() || "*", oneLine].join("\t"));
  }
}

async function sendTest(store: Store, id: number): Promise<void> {
  const attempt = await testWebhook(store, operator(), id);
  const report = [attemptInWords(attempt), attempt.excerpt].filter(Boolean).join("\n");
  if (!succeeded(attempt)) throw new OperatorError(`The test failed. ${report}`);
  console.log(report);
}

export function addWebhookCommands(rolebook: Command): void {
  const webhook = rolebook.command("webhook").description("send events to other programs");

  webhook
    .command("add")
    .description("send events to a URL from now on, and print the signing secret alone")
    .argument("<url>", "any http or https URL, a private one too")
    .option(
      "--events <types>",
      "only these, with commas between them, such as assignment.added,user.*",
      (types: string, earlier: string[] = []) => [...earlier, ...types.split(",")],
    )
    .option("--description <text>", "what it is for")
    .action((url: string, fields: { events?: string[]; description?: string }) =>
      withStore(async (store) => {
        const { id, secret } = await addWebhook(store, operator(), { ...fields, url });
        console.error(`Added webhook ${id}. Its secret is not shown again.`);
        console.log(secret);
      }),
    );

  webhook
    .command("list")
    .description("print each webhook's number, origin, status and backlog")
    .action(() => withStore(list));

  function forOne(
    name: string,
    description: string,
    work: (store: Store, id: number) => Promise<void>,
  ): void {
    webhook
      .command(name)
      .description(description)
      .argument("<id>", "the webhook's number", parseId)
      .action((id: number) => withStore((store) => work(store, id)));
  }

  forOne("test", "send a test event now, and exit 1 unless the answer is 2xx", sendTest);
  forOne(
    "rotate",
    `print a new secret alone; the old one signs too for ${OLD_SECRET_HOURS} hours`,
    async (store, id) => console.log(await rotateWebhook(store, operator(), id)),
  );
  forOne("pause", "stop sending; events wait until it is resumed", async (store, id) => {
    await pauseWebhook(store, operator(), id, true);
    console.log(`Paused webhook ${id}.`);
  });
  forOne("resume", "send again, starting with what has waited", async (store, id) => {
    await pauseWebhook(store, operator(), id, false);
    console.log(`Resumed webhook ${id}.`);
  });
  forOne("remove", "delete a webhook, with the deliveries that wait", async (store, id) => {
    await removeWebhook(store, operator(), id);
    console.log(`Removed webhook ${id}.`);
  });
}
