CREATE TABLE "confirmed_addresses" (
	"user_id" integer PRIMARY KEY NOT NULL,
	"address" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "mail_failures" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "mail_failures_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"job" text NOT NULL,
	"at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"address" text NOT NULL,
	"subject" text NOT NULL,
	"cause" text NOT NULL,
	"attempts" integer NOT NULL,
	"final" boolean NOT NULL,
	CONSTRAINT "mail_failures_job_unique" UNIQUE("job")
);
--> statement-breakpoint
CREATE TABLE "mail_notices" (
	"id" bigint PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "mail_notices_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 9223372036854775807 START WITH 1 CACHE 1),
	"recipient_id" integer NOT NULL,
	"notice" jsonb NOT NULL,
	"priority" integer NOT NULL,
	"added_at" timestamp (3) with time zone DEFAULT now() NOT NULL,
	"queued" boolean DEFAULT false NOT NULL,
	"settled_at" timestamp (3) with time zone,
	"sent" boolean DEFAULT false NOT NULL,
	CONSTRAINT "mail_notices_recipient_id_notice_unique" UNIQUE("recipient_id","notice")
);
--> statement-breakpoint
CREATE TABLE "mail_settings" (
	"only_row" boolean PRIMARY KEY DEFAULT true NOT NULL,
	"host" text NOT NULL,
	"port" integer NOT NULL,
	"security" text NOT NULL,
	"certificates" text,
	"user_name" text,
	"password" text,
	"sender" text NOT NULL,
	"zone" text NOT NULL,
	"saved_by" integer NOT NULL,
	"turned_on_at" timestamp (3) with time zone NOT NULL,
	CONSTRAINT "one_row" CHECK ("mail_settings"."only_row")
);
--> statement-breakpoint
ALTER TABLE "one_time_links" ADD COLUMN "mailed_to" text;--> statement-breakpoint
ALTER TABLE "one_time_links" ADD COLUMN "awaited_mail" text;--> statement-breakpoint
ALTER TABLE "one_time_links" ADD COLUMN "requested" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "confirmed_addresses" ADD CONSTRAINT "confirmed_addresses_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "mail_notices_waiting" ON "mail_notices" USING btree ("recipient_id") WHERE "mail_notices"."settled_at" is null;--> statement-breakpoint
ALTER TABLE "one_time_links" ADD CONSTRAINT "one_time_links_awaited_mail_unique" UNIQUE("awaited_mail");