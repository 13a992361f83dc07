// PostgreSQL's roles. A role's name is its id.
import type { Socket } from "node:net";
import pg from "pg";
import { quote } from "@/lib/engine/model/names";
import { refuse } from "@/lib/engine/model/refusal";
import type { Account, Connection, MembershipWrite, SystemRead } from "./connector";
import { Endpoint } from "./endpoint";
import type { Access } from "./endpoint";
import { checkCount, NOT_READ } from "./reading";
import type { SettingsOf } from "./settings";

/** A decision needs several turns of the event loop, and waits for this many to be parsed at each. */
const ROWS_PER_FETCH = 500;

const ROLES = "select oid, rolname, rolcanlogin from pg_catalog.pg_roles";

/** From version 16 on, each grantor's grant is a row of its own. */
const GRANTS = "select distinct roleid, member from pg_catalog.pg_auth_members";

/** From 16 on, whoever creates an account becomes its member, only to administer it. */
const GRANTS_SINCE_16 = `${GRANTS} where inherit_option or set_option
  or roleid in (select oid from pg_catalog.pg_roles where not rolcanlogin)`;

/** pg fills what it is not given from PGOPTIONS and the like, which are meant for another server. */
class Client extends pg.Client {
  getStartupConf(): Record<string, string | undefined> {
    return { user: this.user, database: this.database, application_name: "Rolebook" };
  }
}

/** pg would look the name up again, and might get an address that was not checked. */
function asIfUnconnected(socket: Socket): Socket {
  return Object.assign(socket, {
    connect: () => (process.nextTick(() => socket.emit("connect")), socket),
  });
}

export class PostgresqlConnection implements Connection {
  private readonly endpoint: Endpoint;
  private client!: Client;
  private roles = new Set<string>();

  constructor(
    private readonly settings: SettingsOf<"postgresql">,
    private readonly access: Access,
  ) {
    this.endpoint = new Endpoint(settings, access, 5432, (error) => this.explain(error));
  }

  open(): Promise<void> {
    const { endpoint, access } = this;
    const url = new URL(this.settings.url);
    const user = decodeURIComponent(url.username);
    return endpoint.explained(async () => {
      const socket = await endpoint.open();
      this.client = new Client({
        stream: () => asIfUnconnected(socket),
        host: endpoint.host,
        port: endpoint.port,
        user,
        database: decodeURIComponent(url.pathname.slice(1)) || user,
        // A function, so that pg never falls back on PGPASSWORD or .pgpass.
        password: () =>
          access.secret || refuse("invalid", "The server asks for a password, and none is stored."),
        ssl: (url.searchParams.has("sslmode") || endpoint.needsTls(socket)) && endpoint.tlsOptions,
        sslnegotiation: "postgres",
        client_encoding: "utf8",
      });
      this.client.on("error", (error) => endpoint.fail(error));
      await endpoint.ask(() => this.client.connect());
    });
  }

  read(linked: readonly string[] = []): Promise<SystemRead> {
    return this.endpoint.explained(async () => {
      await this.rows("begin isolation level repeatable read read only");
      try {
        return await this.readRoles(new Set(linked.map((name) => name.toLowerCase())));
      } finally {
        await this.rows("rollback");
      }
    });
  }

  write(writes: readonly MembershipWrite[]): Promise<(string | null)[]> {
    return this.endpoint.each(writes, (write) => this.writeOne(write));
  }

  async close(): Promise<void> {
    await this.endpoint.ask(() => this.client.end(), 1000).catch(() => undefined);
    this.endpoint.close();
  }

  private async readRoles(linked: ReadonlySet<string>): Promise<SystemRead> {
    const [[ownAccount, version] = [null, 0]] = await this.rows<[string, number]>(
      "select session_user, pg_catalog.current_setting('server_version_num')::int",
    );
    const names = new Map<number, string>();
    const roles = new Set<string>();
    const accounts: Account[] = [];
    const members = new Map<string, string[]>();
    await this.eachRow<[number, string, boolean]>(ROLES, ([oid, name, canLogIn]) => {
      names.set(oid, name);
      roles.add(name);
      // VALID UNTIL ends only the password, and the role may have other ways in.
      if (canLogIn) accounts.push({ id: name, name, email: null, canSignIn: true });
      if (!canLogIn || linked.has(name.toLowerCase())) members.set(name, []);
    });
    await this.eachRow<[number, number]>(version < 160_000 ? GRANTS : GRANTS_SINCE_16, (row) => {
      const group = names.get(row[0]);
      const member = names.get(row[1]);
      // Before version 16, a grant could outlive a role that was dropped at the same moment.
      if (group === undefined || member === undefined) return;
      const others = members.get(group);
      if (others) others.push(member);
      else members.set(group, [member]);
    });
    this.roles = roles;
    const groups = Array.from(members, ([name, ids]) => ({ id: name, name, members: ids }));
    return { accounts, groups, ownAccount };
  }

  private async writeOne({ op, group, account }: MembershipWrite): Promise<string | null> {
    // A name that was not read might be cut to 63 bytes, and mean another role.
    if (!this.roles.has(group) || !this.roles.has(account)) return NOT_READ;
    const [role, member] = [group, account].map((name) => pg.escapeIdentifier(name));
    let warning: string | null = null;
    // Revoking another grantor's grant only warns. Class 01 holds the warnings in every language.
    const note = ({ code, message }: { code?: string; message?: string }): void => {
      if (code?.startsWith("01")) warning = this.endpoint.quoted(message ?? code);
    };
    this.client.on("notice", note);
    try {
      await this.rows(
        op === "add" ? `grant ${role} to ${member}` : `revoke ${role} from ${member}`,
      );
      return warning;
    } finally {
      this.client.off("notice", note);
    }
  }

  private async rows<Row extends unknown[]>(text: string): Promise<Row[]> {
    return (await this.endpoint.ask(() => this.client.query<Row>({ text, rowMode: "array" }))).rows;
  }

  private async eachRow<Row extends unknown[]>(
    query: string,
    take: (row: Row) => void,
  ): Promise<void> {
    await this.rows(`declare listed no scroll cursor for ${query}`);
    for (let count = 0, last = ROWS_PER_FETCH; last === ROWS_PER_FETCH; count += last) {
      checkCount(count);
      last = await this.endpoint.ask(() => this.fetch(take));
    }
    await this.rows("close listed");
  }

  /** Counts the rows. pg keeps none that a listener takes, which spares the garbage collector. */
  private fetch<Row extends unknown[]>(take: (row: Row) => void): Promise<number> {
    const config = { text: `fetch ${ROWS_PER_FETCH} from listed`, rowMode: "array" };
    let count = 0;
    return new Promise((resolve, reject) => {
      this.client
        .query(new pg.Query<Row>(config))
        .on("row", (row) => {
          take(row);
          count++;
        })
        .on("error", reject)
        .on("end", () => resolve(count));
    });
  }

  private explain(error: Error): string | null {
    const { endpoint, client } = this;
    if (/does not support SSL/.test(error.message))
      return `The server on ${endpoint.place} does not offer TLS, so the password was not sent. Turn TLS on there, or set the system to be unencrypted.`;
    if (/error establishing an SSL|invalid response|unexpected \w+ message/.test(error.message))
      return `What listens on ${endpoint.place} is not PostgreSQL.`;
    if (!(error instanceof pg.DatabaseError)) return null;
    const said = endpoint.quoted([error.message, error.detail].filter(Boolean).join(". "));
    const role = quote(client.user ?? "");
    const problems: Partial<Record<string, string>> = {
      "28P01": `The server refused the password of ${role}.`,
      "28000": `The server does not let ${role} connect from here. See its pg_hba.conf.`,
      "3D000": `The server has no database ${quote(client.database ?? "")}.`,
      "42501": `${role} lacks a privilege.`,
    };
    const problem = problems[error.code ?? ""];
    return problem ? `${problem} It said: ${said}` : `The server said: ${said}`;
  }
}
