import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command, Option } from "commander";
import { serve } from "@/lib/adapters/server/serve";
import { recoverAdministrator } from "@/lib/adapters/set-up/set-up";
import { packageRoot } from "@/lib/base/package-root";
import { readSettings } from "@/lib/base/settings";
import { isoOf, parseInstant } from "@/lib/engine/model/instants";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Instant } from "@/lib/engine/model/types";
import type { Policy } from "@/lib/engine/state/policy";
import { createKey } from "@/lib/features/applications/keys";
import { accessReport } from "@/lib/features/audit/reports/access";
import { REPORT_FORMATS, reportFile } from "@/lib/features/audit/reports/files";
import type { ReportFormat } from "@/lib/features/audit/reports/files";
import { violationsReport } from "@/lib/features/audit/reports/violations";
import { actionTypes } from "@/lib/features/files/action-types";
import { POLICY_FORMATS } from "@/lib/features/files/policy-file/write";
import { issueLinkByName } from "@/lib/features/identity/links";
import type { IssuedLink } from "@/lib/features/identity/links";
import type { Report } from "@/lib/features/views/report";
import { versionAt } from "@/lib/store/trail-past";
import { auditCommand } from "./audit-command";
import { backupCommand, restoreCommand } from "./backup-commands";
import { exportCommand } from "./export-command";
import { importCommand } from "./import-command";
import { withImportFlags, withTableFlags } from "./import-flags";
import { mineCommand } from "./mine-command";
import { revertCommand } from "./revert-command";
import { addSecretCommands } from "./secret-commands";
import { addWebhookCommands } from "./webhook-commands";
import { testCommand } from "./test-command";
import { withPolicy } from "./with-policy";
import { operator, print, withStore } from "./with-store";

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

const IMPORT_HELP = `
A file is a policy file (YAML or JSON), a Casbin policy, a Keycloak realm, or tables (CSV, TSV or XLSX):
  user,role              who is assigned to which role; optionally from, until
  senior,junior          which role inherits which
  role,transaction       which role may perform which transaction
  role,object,action     the same, naming the transaction "<action> <object>"
  user,email             users' details; optionally full name, enabled
  rule,kind,members      separation of duty; optionally at most, mode
  user,<role>,<role>     a matrix of ticks; or with transaction in place of user
  role,object,<action>   a matrix with a column for each right

An import adds and updates, and without --prune removes no link. If any of it is refused, nothing changes.

Examples:
  rolebook import roles.csv people.xlsx --column Mitarbeiter=user --dry-run
  rolebook import members.csv --role Teller --only "Status=Active"
  rolebook import policy.yaml --prune --dry-run`;

function formatOption(formats: readonly string[]): Option {
  return new Option("--format <format>", "the output format").choices(formats).default(formats[0]);
}

function reportCommand(
  name: string,
  description: string,
  make: (policy: Policy, at: Instant, filter: { unit?: Id }) => Report | Promise<Report>,
): Command {
  return new Command(name)
    .description(description)
    .option("--at <time>", "as of a past or future instant, such as 2030-01-31T09:00:00Z")
    .option("--unit <unit>", "only what counts at this unit or at one below it")
    .addOption(formatOption(REPORT_FORMATS))
    .action(async (options: { at?: string; unit?: string; format: ReportFormat }) => {
      const at = options.at === undefined ? undefined : parseInstant(options.at, "time");
      await withStore(async (store) => {
        const { policy, revision } = await (at === undefined
          ? store.current()
          : versionAt(store, at));
        const instant = at ?? Date.now();
        const unit =
          options.unit === undefined
            ? undefined
            : (policy.units.match(options.unit)?.id ??
              refuse(
                "not-found",
                `There is no unit ${quote(options.unit)} as of ${isoOf(instant)}.`,
              ));
        console.error(`Revision ${revision}, as of ${isoOf(instant)}.`);
        await print(reportFile(await make(policy, instant, { unit }), options.format));
      });
    });
}

function printLink({ path, hours }: IssuedLink): void {
  console.error(`Open this link within ${hours} hours, with the server running. It works once.`);
  console.log(readSettings().url + path);
}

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
    .action(() => serve(readSettings()));

  withImportFlags(rolebook.command("import"))
    .description("add policy files and tables to the policy, all as one change")
    .argument("<file...>", "policy files and tables")
    .option("--dry-run", "say what would change, and change nothing")
    .option("--prune", "also remove what the files lack")
    .addHelpText("after", IMPORT_HELP)
    .action(importCommand);

  rolebook
    .command("export")
    .description("print the policy file, without built-in roles or secrets")
    .addOption(formatOption([...POLICY_FORMATS, "casbin"]))
    .option("--at <time>", "as it was at this time, such as 2026-03-31 or 2026-03-31T17:00:00Z")
    .action(exportCommand);

  rolebook
    .command("revert")
    .description("undo one change in the trail, of any size")
    .argument("<entry>", "the entry's number, as the trail shows it")
    .option("--dry-run", "say what would change, and change nothing")
    .option("--overwrite", "go ahead even if that also undoes later changes")
    .option("--reason <text>", "the reason, which is recorded in the trail")
    .action(revertCommand);

  withTableFlags(rolebook.command("mine"))
    .description(
      "print a policy file of few roles that gives exactly the access in a file; needs no database",
    )
    .argument("<file>", 'a "user,transaction" table, or two bare columns')
    .addOption(formatOption(POLICY_FORMATS))
    .action(mineCommand);

  rolebook
    .command("report")
    .description("print a report as CSV, JSON or XLSX")
    .addCommand(
      reportCommand(
        "access",
        "a row for each user, transaction and unit, and how they reach it",
        accessReport,
      ),
    )
    .addCommand(
      reportCommand(
        "violations",
        "a row for each user and static rule that they break",
        violationsReport,
      ),
    );

  rolebook
    .command("audit")
    .description("check the audit trail")
    .command("verify")
    .description(
      "check the trail and the policy's tables against each other; print a checkpoint, or exit 1",
    )
    .option(
      "--checkpoint <checkpoint>",
      "a checkpoint printed earlier, to prove that no entry up to it was removed or rewritten",
    )
    .action(auditCommand);

  rolebook
    .command("test")
    .description("run the stories (test scenarios) in a file, and exit 1 if one fails")
    .argument("<file>", "stories in YAML or JSON, as the simulator downloads them")
    .option("--policy <file...>", "run them against these policy files, with no database")
    .addHelpText("after", "\nExample:\n  rolebook test stories.yaml --policy policy.yaml")
    .action(testCommand);

  rolebook
    .command("types")
    .description(
      "print TypeScript types for the policy's actions, so that a misspelling won't compile",
    )
    .option("--policy <file...>", "read these policy files, with no database")
    .addHelpText("after", "\nExample:\n  rolebook types > rolebook-actions.ts")
    .action(({ policy: files }: { policy?: string[] }) =>
      withPolicy(files, (policy) => print([actionTypes(policy)])),
    );

  rolebook
    .command("key")
    .description("create API keys for applications")
    .command("create")
    .description("make a service account, or give one another key, and print the key alone")
    .argument("<name>", "the service account")
    .requiredOption(
      "--role <role>",
      "the key's role: rolebook:application, rolebook:provisioner, rolebook:monitor, rolebook:auditor, rolebook:unit-administrator or rolebook:administrator",
    )
    .option("--unit <unit>", "for rolebook:unit-administrator: the unit that the key administers")
    .option("--expires <time>", "when it stops working, such as 2030-01-31")
    .option("--require-sessions", "deny each request of this application that names no session")
    .action(
      (
        name: string,
        {
          requireSessions,
          ...key
        }: { role: string; unit?: string; expires?: string; requireSessions?: boolean },
      ) =>
        withStore(async (store) =>
          console.log(
            await createKey(store, operator(), { ...key, name, requiresSessions: requireSessions }),
          ),
        ),
    );

  rolebook
    .command("database")
    .description("show how to connect to the database")
    .command("url")
    .description(
      "print its connection string, password included; the embedded one answers only while the server runs",
    )
    .action(() => withStore(async ({ db }) => console.log(db.$client.options.connectionString)));

  rolebook
    .command("backup")
    .description("write everything to one file, as of one instant, even while servers run")
    .argument("<file>", "the file to write, which must not exist")
    .action(backupCommand);

  rolebook
    .command("restore")
    .description("load a backup into this database, all of it or none")
    .argument("<file>", "a file written by `backup`, in this release or an earlier one")
    .option("--replace", "discard the installation that the database holds")
    .addHelpText(
      "after",
      "\nTo move from the embedded database:\n  rolebook backup all.gz\n  DATABASE_URL=postgres://… rolebook restore all.gz",
    )
    .action(restoreCommand);

  rolebook
    .command("recover")
    .description("make someone an administrator, and print a one-time link to set their password")
    .argument("<user>", "the user's name; the user is created or enabled if necessary")
    .action((user: string) =>
      withStore(async (store) => printLink(await recoverAdministrator(store, operator(), user))),
    );

  rolebook
    .command("invite")
    .description("print a one-time link with which someone sets a password or links single sign-on")
    .argument("<user>", "the user's name; their roles do not change")
    .action((user: string) =>
      withStore(async (store) => printLink(await issueLinkByName(store, operator(), user))),
    );

  addWebhookCommands(rolebook);
  addSecretCommands(rolebook);
  return rolebook;
}
