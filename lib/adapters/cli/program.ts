import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { packageRoot } from "@/lib/base/package-root";
import { readSettings } from "@/lib/base/settings";
import { addAuditCommand } from "./audit-command";
import { addDatabaseCommands } from "./database-commands";
import { addExportCommand } from "./export-command";
import { addImportCommand } from "./import-command";
import { addKeyCommand } from "./key-command";
import { addLinkCommands } from "./link-commands";
import { addMineCommand } from "./mine-command";
import { addReportCommand } from "./report-command";
import { addRevertCommand } from "./revert-command";
import { addReviewCommands } from "./review-commands";
import { addSecretCommands } from "./secret-commands";
import { addSystemCommands } from "./system-commands";
import { addTestCommand } from "./test-command";
import { addTypesCommand } from "./types-command";
import { addWebhookCommands } from "./webhook-commands";

const SETTINGS_HELP = `
Settings, from the environment:
  DATABASE_URL           a PostgreSQL, 15 or later; without it, the embedded one
  ROLEBOOK_DATA          the embedded database's folder
  PORT, HOST             where to listen (3000 on 127.0.0.1)
  ROLEBOOK_URL           the URL that people use, if it differs from HOST and PORT
  ROLEBOOK_BEHIND_PROXY  true to take the client's address from X-Forwarded-For
  ROLEBOOK_DECISION_DAYS how long the decision log is kept (90)
  ROLEBOOK_SECRET_KEY    the key that encrypts stored secrets; the embedded database makes its own
  ROLEBOOK_SECRET_KEY_FILE  a file that holds such keys
  ROLEBOOK_ALLOWED_ADDRESSES  private ranges that webhooks and mail set up in the console may reach
  ROLEBOOK_LOG           debug, info, warn or error (info)`;

export function program(): Command {
  const { version } = JSON.parse(readFileSync(join(packageRoot(), "package.json"), "utf8")) as {
    version: string;
  };
  const rolebook = new Command("rolebook")
    .description("Role-based access control. Commands work whether or not the server is running.")
    .version(version)
    .showHelpAfterError("Add --help for how to use it.")
    .addHelpText("after", SETTINGS_HELP);

  rolebook
    .command("serve")
    .description("run the console; GET /health answers 200 when it is ready")
    .addHelpText("after", SETTINGS_HELP)
    .action(async () => {
      // Imported lazily, so that other commands start faster.
      const { serve } = await import("@/lib/adapters/server/serve");
      await serve(readSettings());
    });

  addImportCommand(rolebook);
  addExportCommand(rolebook);
  addRevertCommand(rolebook);
  addMineCommand(rolebook);
  addReportCommand(rolebook);
  addReviewCommands(rolebook);
  addAuditCommand(rolebook);
  addTestCommand(rolebook);
  addTypesCommand(rolebook);
  addKeyCommand(rolebook);
  addDatabaseCommands(rolebook);
  addLinkCommands(rolebook);
  addSystemCommands(rolebook);
  addWebhookCommands(rolebook);
  addSecretCommands(rolebook);
  return rolebook;
}
