CREATE TABLE "drafts" (
	"user_id" integer PRIMARY KEY NOT NULL,
	"steps" jsonb NOT NULL,
	"position" integer NOT NULL,
	"since_revision" integer NOT NULL,
	"edited_at" timestamp (3) with time zone DEFAULT now() NOT NULL
);
--> statement-breakpoint
CREATE TABLE "stories" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "stories_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"name" text NOT NULL,
	"name_key" text NOT NULL,
	"steps" jsonb NOT NULL,
	"pins" jsonb NOT NULL,
	CONSTRAINT "stories_name_key_unique" UNIQUE("name_key")
);
--> statement-breakpoint
ALTER TABLE "drafts" ADD CONSTRAINT "drafts_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;