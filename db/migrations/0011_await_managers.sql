ALTER TABLE "directory_users" ADD COLUMN "awaited_manager" text;--> statement-breakpoint
CREATE INDEX "directory_users_awaited_manager_index" ON "directory_users" USING btree ("awaited_manager");