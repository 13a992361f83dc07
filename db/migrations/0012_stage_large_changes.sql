CREATE TABLE "staged_parts" (
	"hash" text NOT NULL,
	"base" text NOT NULL,
	"remaining" integer NOT NULL,
	"body" text NOT NULL,
	CONSTRAINT "staged_parts_hash_remaining_pk" PRIMARY KEY("hash","remaining")
);
--> statement-breakpoint
-- Its rows live for seconds, and nothing is lost with them.
ALTER TABLE "staged_parts" SET UNLOGGED, ALTER COLUMN "body" SET STORAGE EXTERNAL;
