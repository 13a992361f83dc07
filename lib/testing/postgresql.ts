// One real PostgreSQL for a whole test run. Each test makes its own database in it.
import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import pg from "pg";
import { startEmbedded } from "../../db/embedded/start";
import { scratchFolder } from "./installation";

export default async function startPostgresql() {
  const folder = scratchFolder();
  const { url, release } = await startEmbedded(folder);
  process.env.TEST_POSTGRESQL_URL = url;
  return async () => {
    await release();
    rmSync(folder, { recursive: true, force: true });
  };
}

export async function query(url, text, values = []) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

export async function isWaitingForLock(url) {
  const waiting = "select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'";
  return (await query(url, waiting)).length > 0;
}

export async function newDatabase(options = "") {
  const url = new URL(process.env.TEST_POSTGRESQL_URL);
  const name = `test_${randomBytes(6).toString("hex")}`;
  await query(url.href, `create database ${name} ${options}`);
  url.pathname = name;
  return url.href;
}
