CREATE TABLE "units" (
	"id" integer PRIMARY KEY NOT NULL,
	"name" text NOT NULL,
	"name_key" text NOT NULL,
	"parent_id" integer,
	CONSTRAINT "units_name_key_unique" UNIQUE("name_key") DEFERRABLE
);
--> statement-breakpoint
ALTER TABLE "restrictions" DROP CONSTRAINT "restrictions_assignment_fk";
--> statement-breakpoint
DROP INDEX "one_waiting_request";--> statement-breakpoint
ALTER TABLE "group_grants" DROP CONSTRAINT "group_grants_user_id_role_id_pk";--> statement-breakpoint
ALTER TABLE "group_roles" DROP CONSTRAINT "group_roles_group_id_role_id_pk";--> statement-breakpoint
ALTER TABLE "assignments" DROP CONSTRAINT "assignments_user_id_role_id_pk";--> statement-breakpoint
ALTER TABLE "restrictions" DROP CONSTRAINT "restrictions_user_id_role_id_transaction_id_pk";--> statement-breakpoint
ALTER TABLE "decisions" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "decisions" ADD COLUMN "unit_name" text;--> statement-breakpoint
ALTER TABLE "decisions" ADD COLUMN "assigned_unit_id" integer;--> statement-breakpoint
ALTER TABLE "access_requests" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "access_requests" ADD COLUMN "unit_name" text;--> statement-breakpoint
ALTER TABLE "group_assignments" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "group_grants" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "group_roles" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "assignments" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "restrictions" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "roles" ADD COLUMN "delegable" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "rules" ADD COLUMN "scope" text DEFAULT 'anywhere' NOT NULL;--> statement-breakpoint
ALTER TABLE "users" ADD COLUMN "title" text;--> statement-breakpoint
ALTER TABLE "users" ADD COLUMN "department" text;--> statement-breakpoint
ALTER TABLE "users" ADD COLUMN "manager_id" integer;--> statement-breakpoint
ALTER TABLE "review_items" ADD COLUMN "unit_id" integer;--> statement-breakpoint
ALTER TABLE "review_items" ADD COLUMN "unit_name" text;--> statement-breakpoint
ALTER TABLE "units" ADD CONSTRAINT "units_parent_id_units_id_fk" FOREIGN KEY ("parent_id") REFERENCES "public"."units"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "units_parent_id_index" ON "units" USING btree ("parent_id");--> statement-breakpoint
ALTER TABLE "group_grants" ADD CONSTRAINT "group_grants_unit_id_units_id_fk" FOREIGN KEY ("unit_id") REFERENCES "public"."units"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "group_roles" ADD CONSTRAINT "group_roles_unit_id_units_id_fk" FOREIGN KEY ("unit_id") REFERENCES "public"."units"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "assignments" ADD CONSTRAINT "assignments_unit_id_units_id_fk" FOREIGN KEY ("unit_id") REFERENCES "public"."units"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
ALTER TABLE "users" ADD CONSTRAINT "users_manager_id_users_id_fk" FOREIGN KEY ("manager_id") REFERENCES "public"."users"("id") ON DELETE set null ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "assignments_unit_id_index" ON "assignments" USING btree ("unit_id") WHERE "assignments"."unit_id" is not null;--> statement-breakpoint
CREATE INDEX "users_manager_id_index" ON "users" USING btree ("manager_id");--> statement-breakpoint
CREATE UNIQUE INDEX "one_waiting_request" ON "access_requests" USING btree ("user_id","role_id",coalesce("unit_id", 0)) WHERE "access_requests"."state" = 'waiting';--> statement-breakpoint
ALTER TABLE "group_grants" ADD CONSTRAINT "group_grants_user_id_role_id_unit_id_unique" UNIQUE NULLS NOT DISTINCT("user_id","role_id","unit_id");--> statement-breakpoint
ALTER TABLE "group_roles" ADD CONSTRAINT "group_roles_group_id_role_id_unit_id_unique" UNIQUE NULLS NOT DISTINCT("group_id","role_id","unit_id");--> statement-breakpoint
ALTER TABLE "assignments" ADD CONSTRAINT "assignments_user_id_role_id_unit_id_unique" UNIQUE NULLS NOT DISTINCT("user_id","role_id","unit_id");--> statement-breakpoint
ALTER TABLE "restrictions" ADD CONSTRAINT "restrictions_user_id_role_id_unit_id_transaction_id_unique" UNIQUE NULLS NOT DISTINCT("user_id","role_id","unit_id","transaction_id");--> statement-breakpoint
ALTER TABLE "rules" ADD CONSTRAINT "known_scope" CHECK ("rules"."scope" in ('anywhere', 'same-unit'));--> statement-breakpoint
ALTER TABLE "restrictions" ADD CONSTRAINT "restrictions_assignment_fk" FOREIGN KEY ("user_id","role_id","unit_id") REFERENCES "public"."assignments"("user_id","role_id","unit_id") ON DELETE no action ON UPDATE no action;
