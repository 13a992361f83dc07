import { migratedDatabase, query } from "@/lib/testing/postgresql";
import { JourneyInstallation } from "./installation";

/**
 * A server that several journeys use in turn, because starting one takes as long as a short
 * journey. `reset` puts back the database as it was at the start, which the server takes for a
 * restore.
 */
export async function startSharedServer() {
  const url = await migratedDatabase();
  const rolebook = new JourneyInstallation({ DATABASE_URL: url });
  rolebook.nodeFlags = [];
  const server = await rolebook.serve();
  const name = new URL(url).pathname.slice(1);
  const administer = (text) => query(process.env.TEST_POSTGRESQL_URL, text);

  await administer(`alter database ${name} allow_connections false`);
  await administer(
    `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${name}'`,
  );
  await administer(`alter database ${name} rename to ${name}_start`);
  async function reset() {
    await administer(`drop database if exists ${name} with (force)`);
    await administer(`create database ${name} template ${name}_start strategy file_copy`);
  }
  return { rolebook, server, reset };
}
