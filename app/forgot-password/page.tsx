import { connection } from "next/server";
import type { ReactNode } from "react";
import { Panel } from "@/components/entry/panel";
import { ForgotPasswordForm } from "@/components/mail/forgot-password-form";
import { Link } from "@/components/ui/link";
import { shared } from "@/lib/adapters/console/shared";
import { offersResets } from "@/lib/features/mail/resets";

export default async function ForgotPassword(): Promise<ReactNode> {
  await connection();
  const isOffered = await offersResets(shared().store.db);
  return (
    <Panel
      title="Reset your password"
      lead={
        isOffered
          ? "Rolebook mails you a link to choose a new one."
          : "Passwords are not reset by mail here. Ask an administrator for a link."
      }
      footer={
        <Link href="/sign-in" className="text-link">
          Back to sign-in
        </Link>
      }
    >
      {isOffered && <ForgotPasswordForm />}
    </Panel>
  );
}
