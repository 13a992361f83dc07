CREATE TABLE "skipped_members" (
	"group_id" uuid NOT NULL,
	"value" text NOT NULL,
	"name" text,
	"cause" text NOT NULL,
	"sent_at" timestamp (3) with time zone NOT NULL,
	CONSTRAINT "skipped_members_group_id_value_pk" PRIMARY KEY("group_id","value")
);
--> statement-breakpoint
ALTER TABLE "skipped_members" ADD CONSTRAINT "skipped_members_group_id_groups_id_fk" FOREIGN KEY ("group_id") REFERENCES "public"."groups"("id") ON DELETE cascade ON UPDATE no action;