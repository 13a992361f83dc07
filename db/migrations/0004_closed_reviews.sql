-- A closed review is evidence: neither it nor its items can change.

CREATE FUNCTION "refuse_to_alter_a_closed_review"() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
  touched integer[];
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    touched := ARRAY(SELECT "id" FROM "reviews");
  ELSIF TG_TABLE_NAME = 'reviews' THEN
    touched := ARRAY[OLD."id"];
  ELSE
    touched := ARRAY[OLD."review_id", NEW."review_id"];
  END IF;
  IF EXISTS (SELECT FROM "reviews" WHERE "id" = ANY (touched) AND "closed_at" IS NOT NULL) THEN
    RAISE EXCEPTION 'A closed review is final: % on % is refused.', TG_OP, TG_TABLE_NAME;
  END IF;
  RETURN COALESCE(NEW, OLD);
END
$$;
--> statement-breakpoint
CREATE TRIGGER "final_once_closed" BEFORE UPDATE OR DELETE ON "reviews"
  FOR EACH ROW EXECUTE FUNCTION "refuse_to_alter_a_closed_review"();
--> statement-breakpoint
CREATE TRIGGER "final_once_closed" BEFORE INSERT OR UPDATE OR DELETE ON "review_items"
  FOR EACH ROW EXECUTE FUNCTION "refuse_to_alter_a_closed_review"();
--> statement-breakpoint
CREATE TRIGGER "kept_once_closed" BEFORE TRUNCATE ON "review_items"
  FOR EACH STATEMENT EXECUTE FUNCTION "refuse_to_alter_a_closed_review"();
