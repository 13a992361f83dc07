ALTER TABLE "console_sessions" ADD COLUMN "sign_in_test" json;--> statement-breakpoint
ALTER TABLE "identities" ADD COLUMN "linked_at" timestamp (3) with time zone;--> statement-breakpoint
ALTER TABLE "identities" ADD COLUMN "linked_by" text;