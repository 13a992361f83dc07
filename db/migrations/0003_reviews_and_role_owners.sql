CREATE TABLE "review_items" (
	"review_id" integer NOT NULL,
	"position" integer NOT NULL,
	"user_id" integer NOT NULL,
	"user_name" text NOT NULL,
	"role_id" integer NOT NULL,
	"role_name" text NOT NULL,
	"terms" text NOT NULL,
	"conflicts" text[] NOT NULL,
	"last_used_at" timestamp (3) with time zone,
	"reviewer_id" integer NOT NULL,
	"reviewer_name" text NOT NULL,
	"verdict" text,
	"note" text,
	"decided_at" timestamp (3) with time zone,
	CONSTRAINT "review_items_review_id_position_pk" PRIMARY KEY("review_id","position"),
	CONSTRAINT "not_their_own" CHECK ("review_items"."reviewer_id" <> "review_items"."user_id")
);
--> statement-breakpoint
CREATE TABLE "reviews" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "reviews_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"name" text NOT NULL,
	"scope" text NOT NULL,
	"revision" integer NOT NULL,
	"starter" text NOT NULL,
	"started_at" timestamp (3) with time zone NOT NULL,
	"due_at" timestamp (3) with time zone NOT NULL,
	"logged_since" timestamp (3) with time zone,
	"closer" text,
	"closed_at" timestamp (3) with time zone
);
--> statement-breakpoint
ALTER TABLE "roles" ADD COLUMN "owner_id" integer;--> statement-breakpoint
ALTER TABLE "review_items" ADD CONSTRAINT "review_items_review_id_reviews_id_fk" FOREIGN KEY ("review_id") REFERENCES "public"."reviews"("id") ON DELETE no action ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "review_items_reviewer_id_index" ON "review_items" USING btree ("reviewer_id");--> statement-breakpoint
ALTER TABLE "roles" ADD CONSTRAINT "roles_owner_id_users_id_fk" FOREIGN KEY ("owner_id") REFERENCES "public"."users"("id") ON DELETE set null ON UPDATE no action;