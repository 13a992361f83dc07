import type { MailInput } from "@/lib/features/mail/settings";

/** Each kind of encryption, with its usual port. */
export const SECURITIES: Record<MailInput["security"], { label: string; port: string }> = {
  starttls: { label: "STARTTLS", port: "587" },
  tls: { label: "TLS", port: "465" },
  none: { label: "None", port: "25" },
};
