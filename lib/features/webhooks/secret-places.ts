import { webhooks } from "@/db/schema/events";
import { secretColumn } from "@/lib/store/secrets";

export const WEBHOOK_URL = secretColumn("Webhooks' addresses", webhooks.url);
export const WEBHOOK_SECRET = secretColumn("Webhooks' secrets", webhooks.secret);
export const OLD_WEBHOOK_SECRET = secretColumn("Webhooks' previous secrets", webhooks.oldSecret);
