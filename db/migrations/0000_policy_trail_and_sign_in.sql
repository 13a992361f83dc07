CREATE TABLE "allocations" (
	"role_id" integer NOT NULL,
	"transaction_id" integer NOT NULL,
	"only_own" text,
	"self_granted_by" integer[] NOT NULL,
	CONSTRAINT "allocations_role_id_transaction_id_pk" PRIMARY KEY("role_id","transaction_id")
);
--> statement-breakpoint
CREATE TABLE "assignments" (
	"user_id" integer NOT NULL,
	"role_id" integer NOT NULL,
	"starts_at" timestamp (3) with time zone,
	"ends_at" timestamp (3) with time zone,
	"self_granted_by" integer[] NOT NULL,
	CONSTRAINT "assignments_user_id_role_id_pk" PRIMARY KEY("user_id","role_id"),
	CONSTRAINT "ends_after_it_starts" CHECK ("assignments"."starts_at" < "assignments"."ends_at")
);
--> statement-breakpoint
CREATE TABLE "bindings" (
	"transaction_id" integer NOT NULL,
	"object" text NOT NULL,
	"modes" text[] NOT NULL,
	CONSTRAINT "bindings_transaction_id_object_pk" PRIMARY KEY("transaction_id","object"),
	CONSTRAINT "binds_a_mode" CHECK (cardinality("bindings"."modes") > 0)
);
--> statement-breakpoint
CREATE TABLE "exceptions" (
	"rule_id" integer NOT NULL,
	"user_id" integer NOT NULL,
	"ends_at" timestamp (3) with time zone NOT NULL,
	"reason" text NOT NULL,
	"control" text NOT NULL,
	"grantor" text NOT NULL,
	"covers" integer[] NOT NULL,
	CONSTRAINT "exceptions_rule_id_user_id_pk" PRIMARY KEY("rule_id","user_id")
);
--> statement-breakpoint
CREATE TABLE "inheritances" (
	"senior_id" integer NOT NULL,
	"junior_id" integer NOT NULL,
	"self_granted_by" integer[] NOT NULL,
	CONSTRAINT "inheritances_senior_id_junior_id_pk" PRIMARY KEY("senior_id","junior_id"),
	CONSTRAINT "not_its_own_junior" CHECK ("inheritances"."senior_id" <> "inheritances"."junior_id")
);
--> statement-breakpoint
CREATE TABLE "narrowings" (
	"role_id" integer NOT NULL,
	"transaction_id" integer NOT NULL,
	"object" text NOT NULL,
	"modes" text[] NOT NULL,
	CONSTRAINT "narrowings_role_id_transaction_id_object_pk" PRIMARY KEY("role_id","transaction_id","object"),
	CONSTRAINT "keeps_a_mode" CHECK (cardinality("narrowings"."modes") > 0)
);
--> statement-breakpoint
CREATE TABLE "restrictions" (
	"user_id" integer NOT NULL,
	"role_id" integer NOT NULL,
	"transaction_id" integer NOT NULL,
	CONSTRAINT "restrictions_user_id_role_id_transaction_id_pk" PRIMARY KEY("user_id","role_id","transaction_id")
);
--> statement-breakpoint
CREATE TABLE "roles" (
	"id" integer PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"name_key" text NOT NULL,
	"description" text,
	CONSTRAINT "roles_name_key_unique" UNIQUE("name_key")
);
--> statement-breakpoint
CREATE TABLE "rule_members" (
	"rule_id" integer NOT NULL,
	"role_id" integer,
	"transaction_id" integer,
	CONSTRAINT "rule_members_rule_id_role_id_transaction_id_unique" UNIQUE NULLS NOT DISTINCT("rule_id","role_id","transaction_id"),
	CONSTRAINT "role_or_transaction" CHECK (num_nonnulls("rule_members"."role_id", "rule_members"."transaction_id") = 1)
);
--> statement-breakpoint
CREATE TABLE "rules" (
	"id" integer PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"name_key" text NOT NULL,
	"description" text,
	"kind" text NOT NULL,
	"at_most" integer NOT NULL,
	"mode" text NOT NULL,
	CONSTRAINT "rules_name_key_unique" UNIQUE("name_key"),
	CONSTRAINT "known_kind" CHECK ("rules"."kind" in ('static-roles', 'static-transactions', 'session-roles', 'per-record')),
	CONSTRAINT "known_mode" CHECK ("rules"."mode" in ('enforce', 'monitor')),
	CONSTRAINT "allows_one" CHECK ("rules"."at_most" >= 1)
);
--> statement-breakpoint
CREATE TABLE "transactions" (
	"id" integer PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"action" text NOT NULL,
	"description" text,
	CONSTRAINT "transactions_name_unique" UNIQUE("name")
);
--> statement-breakpoint
CREATE TABLE "users" (
	"id" integer PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"name_key" text NOT NULL,
	"display_name" text,
	"email" text,
	"enabled" boolean NOT NULL,
	"service" boolean NOT NULL,
	CONSTRAINT "users_name_key_unique" UNIQUE("name_key")
);
--> statement-breakpoint
CREATE TABLE "console_sessions" (
	"token_hash" text PRIMARY KEY NOT NULL,
	"user_id" integer NOT NULL,
	"active_roles" integer[] NOT NULL,
	"started_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"seen_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "installation" (
	"only_row" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"cookie_secret" text NOT NULL,
	"set_up_at" timestamp (3) with time zone,
	CONSTRAINT "one_row" CHECK ("installation"."only_row")
);
--> statement-breakpoint
CREATE TABLE "one_time_links" (
	"token_hash" text PRIMARY KEY NOT NULL,
	"user_id" integer,
	"issuer_id" integer,
	"expires_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "passwords" (
	"user_id" integer PRIMARY KEY NOT NULL,
	"hash" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "sign_in_attempts" (
	"key" text PRIMARY KEY NOT NULL,
	"attempts" integer NOT NULL,
	"window_ends_at" timestamp (3) with time zone NOT NULL
);
--> statement-breakpoint
CREATE TABLE "head" (
	"only_row" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"sequence" bigint DEFAULT 0 NOT NULL,
	"hash" text DEFAULT '' NOT NULL,
	"at" timestamp (3) with time zone DEFAULT 'epoch' NOT NULL,
	"revision" integer DEFAULT 0 NOT NULL,
	"revision_hash" text DEFAULT '' NOT NULL,
	"next_id" integer DEFAULT 1 NOT NULL,
	CONSTRAINT "one_row" CHECK ("head"."only_row")
);
--> statement-breakpoint
CREATE TABLE "trail_entries" (
	"sequence" bigint PRIMARY KEY NOT NULL,
	"revision" integer,
	"at" timestamp (3) with time zone NOT NULL,
	"kind" text NOT NULL,
	"via" text NOT NULL,
	"actor_id" integer,
	"actor_name" text NOT NULL,
	"actor_roles" text[] NOT NULL,
	"reason" text,
	"hash" text NOT NULL,
	CONSTRAINT "trail_entries_revision_unique" UNIQUE("revision")
);
--> statement-breakpoint
CREATE TABLE "trail_parts" (
	"sequence" bigint NOT NULL,
	"part" integer NOT NULL,
	"subjects" integer[] NOT NULL,
	"body" text NOT NULL,
	CONSTRAINT "trail_parts_sequence_part_pk" PRIMARY KEY("sequence","part")
);
--> statement-breakpoint
ALTER TABLE "allocations" ADD CONSTRAINT "allocations_role_id_roles_id_fk" FOREIGN KEY ("role_id") REFERENCES "public"."roles"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "allocations" ADD CONSTRAINT "allocations_transaction_id_transactions_id_fk" FOREIGN KEY ("transaction_id") REFERENCES "public"."transactions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "assignments" ADD CONSTRAINT "assignments_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "assignments" ADD CONSTRAINT "assignments_role_id_roles_id_fk" FOREIGN KEY ("role_id") REFERENCES "public"."roles"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "bindings" ADD CONSTRAINT "bindings_transaction_id_transactions_id_fk" FOREIGN KEY ("transaction_id") REFERENCES "public"."transactions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "exceptions" ADD CONSTRAINT "exceptions_rule_id_rules_id_fk" FOREIGN KEY ("rule_id") REFERENCES "public"."rules"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "exceptions" ADD CONSTRAINT "exceptions_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "inheritances" ADD CONSTRAINT "inheritances_senior_id_roles_id_fk" FOREIGN KEY ("senior_id") REFERENCES "public"."roles"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "inheritances" ADD CONSTRAINT "inheritances_junior_id_roles_id_fk" FOREIGN KEY ("junior_id") REFERENCES "public"."roles"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "narrowings" ADD CONSTRAINT "narrowings_allocation_fk" FOREIGN KEY ("role_id","transaction_id") REFERENCES "public"."allocations"("role_id","transaction_id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "restrictions" ADD CONSTRAINT "restrictions_transaction_id_transactions_id_fk" FOREIGN KEY ("transaction_id") REFERENCES "public"."transactions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "restrictions" ADD CONSTRAINT "restrictions_assignment_fk" FOREIGN KEY ("user_id","role_id") REFERENCES "public"."assignments"("user_id","role_id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "rule_members" ADD CONSTRAINT "rule_members_rule_id_rules_id_fk" FOREIGN KEY ("rule_id") REFERENCES "public"."rules"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "rule_members" ADD CONSTRAINT "rule_members_role_id_roles_id_fk" FOREIGN KEY ("role_id") REFERENCES "public"."roles"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "rule_members" ADD CONSTRAINT "rule_members_transaction_id_transactions_id_fk" FOREIGN KEY ("transaction_id") REFERENCES "public"."transactions"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "console_sessions" ADD CONSTRAINT "console_sessions_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "one_time_links" ADD CONSTRAINT "one_time_links_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "one_time_links" ADD CONSTRAINT "one_time_links_issuer_id_users_id_fk" FOREIGN KEY ("issuer_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "passwords" ADD CONSTRAINT "passwords_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "trail_parts" ADD CONSTRAINT "trail_parts_sequence_trail_entries_sequence_fk" FOREIGN KEY ("sequence") REFERENCES "public"."trail_entries"("sequence") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "allocations_transaction_id_index" ON "allocations" USING btree ("transaction_id");--> statement-breakpoint
CREATE INDEX "assignments_role_id_index" ON "assignments" USING btree ("role_id");--> statement-breakpoint
CREATE INDEX "exceptions_user_id_index" ON "exceptions" USING btree ("user_id");--> statement-breakpoint
CREATE INDEX "inheritances_junior_id_index" ON "inheritances" USING btree ("junior_id");--> statement-breakpoint
CREATE INDEX "restrictions_transaction_id_index" ON "restrictions" USING btree ("transaction_id");--> statement-breakpoint
CREATE INDEX "rule_members_role_id_index" ON "rule_members" USING btree ("role_id");--> statement-breakpoint
CREATE INDEX "rule_members_transaction_id_index" ON "rule_members" USING btree ("transaction_id");--> statement-breakpoint
CREATE INDEX "console_sessions_user_id_index" ON "console_sessions" USING btree ("user_id");--> statement-breakpoint
CREATE INDEX "one_time_links_user_id_index" ON "one_time_links" USING btree ("user_id");--> statement-breakpoint
CREATE INDEX "sign_in_attempts_window_ends_at_index" ON "sign_in_attempts" USING btree ("window_ends_at");--> statement-breakpoint
CREATE INDEX "trail_entries_actor_id_index" ON "trail_entries" USING btree ("actor_id");--> statement-breakpoint
CREATE INDEX "trail_entries_at_index" ON "trail_entries" USING btree ("at");--> statement-breakpoint
CREATE INDEX "trail_parts_subjects_index" ON "trail_parts" USING gin ("subjects");