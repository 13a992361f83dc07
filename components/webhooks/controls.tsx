"use client";

import { useMutation } from "@tanstack/react-query";
import { Pause, Play, RefreshCw, Send } from "lucide-react";
import { useRouter } from "next/navigation";
import { useTransition } from "react";
import type { ReactNode } from "react";
import { toast } from "sonner";
import {
  deleteWebhook,
  redeliverEvent,
  retryWebhook,
  sendWebhookTest,
  setWebhookPaused,
} from "@/app/actions/webhooks";
import { problemsOf, unwrap } from "@/lib/adapters/console/result";
import { plural } from "@/lib/base/plural";
import { Button } from "../ui/button";
import { Confirm } from "../ui/dialog";
import { useServerAction } from "../ui/use-server-action";

const showProblem = (error: Error): void => void toast.error(problemsOf(error).items[0]?.message);

export function SendTest({ id }: { id: number }): ReactNode {
  const router = useRouter();
  const { mutate, isPending } = useMutation({
    mutationFn: () => unwrap(sendWebhookTest(id)),
    onSuccess: ({ hasSucceeded, words }) =>
      void (hasSucceeded
        ? toast.success(`The test arrived. ${words}`)
        : toast.error(`The test failed. ${words}`)),
    onError: showProblem,
    onSettled: () => router.refresh(),
  });
  return (
    <Button look="primary" busy={isPending} onClick={() => mutate()}>
      <Send /> Send a test
    </Button>
  );
}

export function PauseOrResume({ id, isPaused }: { id: number; isPaused: boolean }): ReactNode {
  const { mutate, isPending } = useServerAction(
    (wanted: boolean) => setWebhookPaused(id, wanted),
    isPaused ? "Resumed" : "Paused. Events wait until you resume it.",
  );
  return (
    <Button busy={isPending} onClick={() => mutate(!isPaused)}>
      {isPaused ? <Play /> : <Pause />} {isPaused ? "Resume" : "Pause"}
    </Button>
  );
}

export function RetryNow({ id }: { id: number }): ReactNode {
  const { mutate, isPending } = useServerAction(retryWebhook, (count) =>
    count > 0 ? `Retrying ${plural(count, "delivery", "deliveries")}` : "Nothing waits for a retry",
  );
  return (
    <Button busy={isPending} onClick={() => mutate(id)}>
      Retry all now
    </Button>
  );
}

export function Redeliver({
  id,
  delivery,
  type,
}: {
  id: number;
  delivery: number;
  type: string;
}): ReactNode {
  const { mutate, isPending } = useServerAction(
    (again: number) => redeliverEvent(id, again),
    "Queued again",
  );
  return (
    <Button
      size="small"
      aria-label={`Redeliver this ${type}`}
      busy={isPending}
      onClick={() => mutate(delivery)}
    >
      Redeliver
    </Button>
  );
}

/** The page does not refresh by itself, since that would keep an idle session alive. */
export function Refresh(): ReactNode {
  const router = useRouter();
  const [isPending, startTransition] = useTransition();
  return (
    <Button busy={isPending} onClick={() => startTransition(() => router.refresh())}>
      <RefreshCw /> Refresh
    </Button>
  );
}

export function ConfirmDelete({ id }: { id: number }): ReactNode {
  const router = useRouter();
  const { mutate } = useMutation({
    mutationFn: () => unwrap(deleteWebhook(id)),
    onSuccess() {
      toast.success("Webhook deleted");
      router.replace("/webhooks");
    },
    onError: showProblem,
  });
  return <Confirm label="Delete the webhook" onConfirm={() => mutate()} />;
}
