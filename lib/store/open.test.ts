import pg from "pg";
import { expect, onTestFinished, test } from "vitest";
import { isWaitingForLock } from "@/lib/testing/postgresql";
import { testStore } from "@/lib/testing/stores";

test("an instance that is still loading the policy holds up no writer", async () => {
  const db = await testStore();
  const blocker = new pg.Client(db.url);
  await blocker.connect();
  onTestFinished(() => blocker.end());
  await blocker.query("begin; lock table rule_members");
  const opening = db.another();
  await expect.poll(() => isWaitingForLock(db.url), { timeout: 30_000 }).toBe(true);

  const isLocked = await db.sql("select from head for update nowait").then(
    () => false,
    () => true,
  );
  await blocker.query("rollback");
  await opening;
  expect(isLocked).toBe(false);
});
