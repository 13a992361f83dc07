import { unreachable } from "../model/exhaustive";
import { subjectOf } from "../model/types";
import type { Effect, Id, User } from "../model/types";
import type { Catalogue } from "./catalogue";
import { PackedRows } from "./packed-rows";

/** What `decide` reads, packed as each name is first asked about. See packed-facts.ts. */
export class PackedFacts {
  readonly users = new PackedRows();
  readonly roles = new PackedRows();
  readonly transactions = new PackedRows();
  readonly units = new PackedRows();
}

type Table = keyof PackedFacts;

/** Past this many changed users, all are packed again. */
const MAX_STALE_USERS = 20_000;

/**
 * Keeps one version's packed facts true. A fork starts with none. When it is promoted, it takes over
 * those of its base, less what its effects have outdated.
 */
export class DecisionIndex {
  private own: PackedFacts | null = null;
  private staleUsers: string[] = [];
  private staleTables: Table[] = [];

  constructor(private base: DecisionIndex | null = null) {}

  get facts(): PackedFacts {
    return (this.own ??= new PackedFacts());
  }

  note(effect: Effect, users: Catalogue<User>): void {
    if (!this.own && !this.base) return;
    switch (effect.kind) {
      case "user":
        this.outdateUser(effect.before?.name);
        return this.outdateUser(effect.after?.name);
      case "assignment":
      case "exception":
        return this.outdateUser(users.find(subjectOf<{ user: Id }>(effect).user)?.name);
      case "unit":
        return this.outdate("units");
      case "role":
        return this.outdate("roles");
      case "transaction":
      case "allocation":
        return this.outdate("transactions");
      case "inheritance":
      case "rule":
        this.outdate("roles");
        return this.outdate("transactions");
    }
    unreachable(effect);
  }

  promote(): void {
    if (this.base?.own) {
      this.own = this.base.own;
      this.base.own = null;
      for (const table of this.staleTables) this.own[table].clear();
      for (const name of this.staleUsers) this.own.users.forget(name);
    }
    this.base = null;
    this.staleUsers = [];
    this.staleTables = [];
  }

  private outdate(table: Table): void {
    this.own?.[table].clear();
    if (this.base && !this.staleTables.includes(table)) this.staleTables.push(table);
  }

  private outdateUser(name: string | undefined): void {
    if (name === undefined) return;
    if (this.staleUsers.length >= MAX_STALE_USERS) return this.outdate("users");
    this.own?.users.forget(name);
    if (this.base) this.staleUsers.push(name);
  }
}
