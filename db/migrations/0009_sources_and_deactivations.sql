CREATE TABLE "deactivations" (
	"revision" integer PRIMARY KEY NOT NULL,
	"user_id" integer NOT NULL,
	"at" timestamp (3) with time zone NOT NULL,
	"taken" jsonb NOT NULL,
	"state" text NOT NULL
);
--> statement-breakpoint
CREATE TABLE "group_assignments" (
	"id" integer PRIMARY KEY GENERATED ALWAYS AS IDENTITY (sequence name "group_assignments_id_seq" INCREMENT BY 1 MINVALUE 1 MAXVALUE 2147483647 START WITH 1 CACHE 1),
	"user_id" integer NOT NULL,
	"role_id" integer NOT NULL,
	"since_revision" integer NOT NULL,
	"until_revision" integer
);
--> statement-breakpoint
ALTER TABLE "proposals" ADD COLUMN "needs" text DEFAULT 'rolebook:edit-policy' NOT NULL;--> statement-breakpoint
ALTER TABLE "proposals" ADD COLUMN "key_hash" text;--> statement-breakpoint
ALTER TABLE "assignments" ADD COLUMN "source" text DEFAULT 'direct' NOT NULL;--> statement-breakpoint
ALTER TABLE "users" ADD COLUMN "disabled_by" text;--> statement-breakpoint
ALTER TABLE "review_items" ADD COLUMN "as_owner" boolean DEFAULT false NOT NULL;--> statement-breakpoint
ALTER TABLE "review_items" ADD COLUMN "duty_ended_in" integer;--> statement-breakpoint
ALTER TABLE "console_sessions" ADD COLUMN "issuer" text;--> statement-breakpoint
ALTER TABLE "deactivations" ADD CONSTRAINT "deactivations_user_id_users_id_fk" FOREIGN KEY ("user_id") REFERENCES "public"."users"("id") ON DELETE cascade ON UPDATE no action;--> statement-breakpoint
CREATE INDEX "deactivations_user_id_index" ON "deactivations" USING btree ("user_id");--> statement-breakpoint
CREATE INDEX "deactivations_at_index" ON "deactivations" USING btree ("at");--> statement-breakpoint
CREATE INDEX "deactivations_state_index" ON "deactivations" USING btree ("state");--> statement-breakpoint
CREATE INDEX "group_assignments_user_id_role_id_index" ON "group_assignments" USING btree ("user_id","role_id");--> statement-breakpoint

-- The rest fills those in for the rows that exist. It is the one place that reads a reason's words, for lack of anything else.

CREATE TEMPORARY TABLE "past_effects" ON COMMIT DROP AS
SELECT
  entry."revision", entry."at", effect->>'kind' AS "kind",
  nullif(effect->'before', 'null') AS "before", nullif(effect->'after', 'null') AS "after",
  coalesce(fact->>'id', fact->>'user')::integer AS "subject", (fact->>'role')::integer AS "role_id",
  CASE
    WHEN 'rolebook:provisioner' = ANY (entry."actor_roles") THEN 'directory'
    -- A mapping, an unmapping and an approved request each wrote their event just before their change.
    WHEN previous."kind" = 'directory-changed' AND previous."actor_id" IS NOT DISTINCT FROM entry."actor_id" AND previous."at" = entry."at" THEN 'directory'
    WHEN previous."kind" = 'request-approved' AND previous."at" = entry."at" THEN 'request'
    WHEN entry."via" = 'console' AND entry."reason" = 'Tried withheld roles again' THEN 'directory'
    WHEN entry."via" = 'console' AND NOT 'rolebook:administrator' = ANY (entry."actor_roles") THEN 'owner'
    WHEN entry."via" <> 'api' AND entry."reason" ~ '^(Proposal \d+ by .*: )?(Import|Pruning import) of ' THEN 'import'
    ELSE 'direct'
  END AS "source"
FROM "trail_entries" entry
LEFT JOIN "trail_entries" previous ON previous."sequence" = entry."sequence" - 1
JOIN "trail_parts" part ON part."sequence" = entry."sequence",
  jsonb_array_elements(part."body"::jsonb->'effects') effect,
  coalesce(nullif(effect->'after', 'null'), effect->'before') fact
WHERE entry."revision" IS NOT NULL AND effect->>'kind' IN ('user', 'role', 'assignment');
--> statement-breakpoint
CREATE INDEX ON "past_effects" ("subject", "role_id", "revision");
--> statement-breakpoint
ANALYZE "past_effects";
--> statement-breakpoint

UPDATE "assignments" SET "source" = made."source"
FROM (
  SELECT DISTINCT ON ("subject", "role_id") "subject", "role_id", "source" FROM "past_effects"
  WHERE "kind" = 'assignment' AND "before" IS NULL ORDER BY "subject", "role_id", "revision" DESC
) made
WHERE (made."subject", made."role_id") = ("assignments"."user_id", "assignments"."role_id") AND made."source" <> 'direct';
--> statement-breakpoint

UPDATE "users" SET "disabled_by" = coalesce((
  SELECT "source" FROM "past_effects"
  WHERE "subject" = "users"."id" AND "kind" = 'user' AND "after"->'enabled' = 'false' AND "before"->'enabled' IS DISTINCT FROM 'false'
  ORDER BY "revision" DESC LIMIT 1
), 'direct')
WHERE NOT "enabled";
--> statement-breakpoint

-- A group gives a role with no period, until the directory next touches it or anyone removes it.
INSERT INTO "group_assignments" ("user_id", "role_id", "since_revision", "until_revision")
SELECT given."subject", given."role_id", given."revision", (
  SELECT min(later."revision") FROM "past_effects" later
  WHERE (later."subject", later."role_id") = (given."subject", given."role_id") AND later."revision" > given."revision"
    AND (later."after" IS NULL OR later."source" = 'directory')
)
FROM "past_effects" given
WHERE given."kind" = 'assignment' AND given."source" = 'directory' AND given."after"->'from' = 'null' AND given."after"->'until' = 'null';
--> statement-breakpoint
UPDATE "group_assignments" past SET "until_revision" = (SELECT "revision" FROM "head")
WHERE "until_revision" IS NULL AND NOT EXISTS (
  SELECT FROM "group_grants" WHERE ("user_id", "role_id") = (past."user_id", past."role_id") AND "state" = 'given'
);
--> statement-breakpoint
INSERT INTO "group_assignments" ("user_id", "role_id", "since_revision")
SELECT "user_id", "role_id", coalesce((
  SELECT max("revision") FROM "past_effects" WHERE ("subject", "role_id") = (standing."user_id", standing."role_id") AND "before" IS NULL
), 0)
FROM "group_grants" standing
WHERE "state" = 'given' AND NOT EXISTS (
  SELECT FROM "group_assignments" WHERE ("user_id", "role_id") = (standing."user_id", standing."role_id") AND "until_revision" IS NULL
);
--> statement-breakpoint

INSERT INTO "deactivations" ("revision", "user_id", "at", "state", "taken")
SELECT "revision", "subject", "at", 'ordinary', jsonb_build_object(
  'externalId', (SELECT "external_id" FROM "directory_users" WHERE "user_id" = "subject"),
  'grants', (
    SELECT coalesce(jsonb_agg(jsonb_build_object('role', past."role_id", 'isOwn', false, 'ownFrom', NULL, 'ownUntil', NULL)), '[]')
    FROM "group_assignments" past WHERE past."user_id" = "subject" AND past."until_revision" = "revision"
  ),
  'keys', (SELECT coalesce(jsonb_agg("id"), '[]') FROM "api_keys" WHERE "maker_id" = "subject" AND "revoked_at" = "at"),
  'requests', (SELECT coalesce(jsonb_agg("id"), '[]') FROM "access_requests" WHERE "user_id" = "subject" AND "state" = 'lapsed' AND "decided_at" = "at")
)
FROM "past_effects"
WHERE "kind" = 'user' AND "source" = 'directory' AND "before"->'enabled' = 'true' AND "after"->'enabled' = 'false'
  AND "subject" IN (SELECT "id" FROM "users");
--> statement-breakpoint

UPDATE "review_items" item SET "as_owner" = true
FROM "reviews" review
WHERE review."id" = item."review_id" AND review."closed_at" IS NULL AND item."reviewer_id" = (
  SELECT ("after"->>'owner')::integer FROM "past_effects"
  WHERE "subject" = item."role_id" AND "kind" = 'role' AND "revision" <= review."revision" ORDER BY "revision" DESC LIMIT 1
);
--> statement-breakpoint
UPDATE "review_items" item SET "duty_ended_in" = coalesce((
  SELECT max("revision") FROM "deactivations" WHERE "user_id" = item."reviewer_id"
), (SELECT "revision" FROM "head"))
FROM "reviews" review
WHERE review."id" = item."review_id" AND review."closed_at" IS NULL AND (
  NOT EXISTS (SELECT FROM "users" WHERE "id" = item."reviewer_id" AND ("enabled" OR "id" IN (SELECT "user_id" FROM "assignments")))
  OR item."as_owner" AND EXISTS (SELECT FROM "roles" WHERE "id" = item."role_id" AND "owner_id" IS DISTINCT FROM item."reviewer_id")
);
--> statement-breakpoint

-- Which way these came in was not kept, and every way that closes must end its sessions.
UPDATE "console_sessions" SET "issuer" = (SELECT "provider"->>'issuer' FROM "installation")
WHERE "user_id" IN (SELECT "user_id" FROM "identities");
--> statement-breakpoint

UPDATE "proposals" SET "needs" = 'rolebook:import-policy', "proposed" = "proposed" || CASE
  WHEN "reason" LIKE 'Pruning%' THEN '{"source": "import", "prune": {"disowned": []}}'::jsonb ELSE '{"source": "import"}'::jsonb END
WHERE "proposed"->>'kind' = 'changes' AND "reason" ~ '^(Import|Pruning import) of ';
