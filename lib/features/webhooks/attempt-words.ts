import type { DeliveryAttempt } from "@/db/schema/events";

export function succeeded({ status }: DeliveryAttempt): boolean {
  return status !== null && status >= 200 && status < 300;
}

export function attemptInWords({ status, error }: DeliveryAttempt): string {
  if (status === null) return error ?? "";
  const isRedirect = status >= 300 && status < 400;
  return `Answered ${status}${isRedirect ? ", a redirect, which is not followed" : ""}.`;
}
