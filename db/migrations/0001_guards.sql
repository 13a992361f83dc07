-- What Drizzle's schema can't express.

INSERT INTO "head" DEFAULT VALUES;
--> statement-breakpoint

-- Checked at the end of each statement, so that one change can swap two names.
ALTER TABLE "users" DROP CONSTRAINT "users_name_key_unique", ADD CONSTRAINT "users_name_key_unique" UNIQUE ("name_key") DEFERRABLE;
--> statement-breakpoint
ALTER TABLE "roles" DROP CONSTRAINT "roles_name_key_unique", ADD CONSTRAINT "roles_name_key_unique" UNIQUE ("name_key") DEFERRABLE;
--> statement-breakpoint
ALTER TABLE "rules" DROP CONSTRAINT "rules_name_key_unique", ADD CONSTRAINT "rules_name_key_unique" UNIQUE ("name_key") DEFERRABLE;
--> statement-breakpoint
ALTER TABLE "transactions" DROP CONSTRAINT "transactions_name_unique", ADD CONSTRAINT "transactions_name_unique" UNIQUE ("name") DEFERRABLE;
--> statement-breakpoint

CREATE FUNCTION "refuse_to_alter_the_trail"() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION 'The trail is append-only: % on % is refused.', TG_OP, TG_TABLE_NAME;
END
$$;
--> statement-breakpoint
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "trail_entries"
  FOR EACH STATEMENT EXECUTE FUNCTION "refuse_to_alter_the_trail"();
--> statement-breakpoint
CREATE TRIGGER "append_only" BEFORE UPDATE OR DELETE OR TRUNCATE ON "trail_parts"
  FOR EACH STATEMENT EXECUTE FUNCTION "refuse_to_alter_the_trail"();
