import { and, eq, isNull, sql } from "drizzle-orm";
import { apiKeys, applications } from "@/db/schema/applications";
import { hashToken, newToken } from "@/lib/base/tokens";
import { PROVISIONER } from "@/lib/engine/model/built-ins";
import { parseInstant } from "@/lib/engine/model/instants";
import { refuse } from "@/lib/engine/model/refusal";
import type { Id, Instant, Role } from "@/lib/engine/model/types";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import { commitInWrite } from "@/lib/store/commit";
import { changeControls } from "@/lib/store/controls";
import type { ControlChange } from "@/lib/store/controls";
import { stopsWithMaker } from "@/lib/store/credentials";
import { propose, waitsInWords } from "@/lib/store/hooks";
import { readInstallation } from "@/lib/store/installation";
import { invalidateKeyCache } from "@/lib/store/key-ring";
import { onlyRow } from "@/lib/store/store";
import type { Store, WriteTransaction } from "@/lib/store/store";
import { appendEvent } from "@/lib/store/trail-append";
import { namedIn } from "@/lib/store/trail-events";
import { keyEvent } from "./key-event";
import { checkKeyUnit } from "./key-unit";
import { ROTATION_HOURS } from "./limits";
import { setKeysRevoked } from "./revocation";

const needs = "rolebook:manage-keys";

export const PROVISIONER_COMMAND = `rolebook key create NAME --role ${PROVISIONER}`;

export interface NewKey {
  readonly name: string;
  readonly role: string;
  /** Where a unit administrator's key acts. */
  readonly unit?: string;
  readonly expires?: string;
  readonly requiresSessions?: boolean;
}

async function checkMaker(
  { tx }: WriteTransaction,
  actor: Actor,
  role: Role | undefined,
): Promise<void> {
  if (!("user" in actor) || role?.name !== PROVISIONER || !(await readInstallation(tx)).fourEyes)
    return;
  refuse(
    "forbidden",
    `A provisioner's key can fill any mapped group, so under four eyes it is made on the server: ${PROVISIONER_COMMAND}`,
  );
}

async function issue(
  write: WriteTransaction,
  actor: Actor,
  application: Id,
  role: Id,
  expires: Instant | null,
  settings: readonly ControlChange[] = [],
): Promise<string> {
  await checkMaker(write, actor, write.policy.roles.get(role));
  const token = `rbk_${newToken()}`;
  const hint = token.slice(-4);
  const row = {
    application,
    role,
    hint,
    tokenHash: hashToken(token),
    maker: "user" in actor ? actor.user : null,
    createdAt: new Date(write.at),
    expiresAt: expires === null ? null : new Date(expires),
  };
  const made = await changeControls(write.tx, "key", () => write.tx.insert(apiKeys).values(row));
  const key = onlyRow(
    await write.tx.select().from(apiKeys).where(eq(apiKeys.tokenHash, row.tokenHash)),
  );
  await appendEvent(write, actor, keyEvent(write, "key-created", key), {
    controls: [...settings, ...made],
  });
  await invalidateKeyCache(write.tx);
  return token;
}

/**
 * Creates a key, and its service account if that is new. Returns the key; only its hash is stored.
 */
export async function createKey(
  store: Store,
  actor: Actor,
  { name, role, unit, expires, requiresSessions }: NewKey,
): Promise<string> {
  const made = await store.write(actor, async (write) => {
    const until = expires === undefined ? null : parseInstant(expires, "expiry");
    if (until !== null && until <= write.at) refuse("invalid", "A key must expire in the future.");
    // Checked first, so that nobody approves a service account whose key would then be refused.
    await checkMaker(write, actor, write.policy.roles.match(role));
    checkKeyUnit(write, { name, role, unit });
    const { after, proposal } = await commitInWrite(write, {
      actor,
      needs,
      mayWait: true,
      changes: [
        { op: "addUser", user: name, service: true },
        { op: "assignUser", user: name, role, unit },
      ],
    });
    if (proposal !== null) return proposal;
    const account = after.users.match(name);
    const acting = after.roles.match(role);
    if (!account?.enabled || !acting)
      return refuse("invalid", "This service account is disabled. Enable it first.");
    // Adding a key must not turn off the application's `requiresSessions`.
    const settings = await changeControls(write.tx, "application", () =>
      write.tx
        .insert(applications)
        .values({ user: account.id, requiresSessions })
        .onConflictDoUpdate({
          target: applications.user,
          set: { requiresSessions: requiresSessions || sql`${applications.requiresSessions}` },
        }),
    );
    return issue({ ...write, policy: after }, actor, account.id, acting.id, until, settings);
  });
  return typeof made === "string"
    ? made
    : refuse("forbidden", `${waitsInWords(made)} Once the account is approved, make its key.`);
}

async function liveKey(
  { tx, policy, at }: WriteTransaction,
  actor: Actor,
  id: number,
): Promise<typeof apiKeys.$inferSelect> {
  authorize(policy, actor, needs, at);
  const [key] = await tx
    .select()
    .from(apiKeys)
    .where(and(eq(apiKeys.id, id), isNull(apiKeys.revokedAt)));
  return key ?? refuse("not-found", "This key has been revoked.");
}

/**
 * Issues a new key with the same role and lifetime. The old key works for a grace period, so that
 * the application can switch over.
 */
export function rotateKey(store: Store, actor: Actor, id: number): Promise<string> {
  return store.write(actor, async (write) => {
    const key = await liveKey(write, actor, id);
    const { application, role, createdAt, expiresAt, isRotated } = key;
    if (isRotated) refuse("invalid", "This key has been rotated already.");
    const hasStopped = stopsWithMaker(write.policy, key, write.at);
    const graceEnds = Math.min(
      write.at + (hasStopped ? 0 : ROTATION_HOURS * 3_600_000),
      expiresAt?.getTime() ?? Infinity,
    );
    const rotated = await changeControls(write.tx, "key", () =>
      write.tx
        .update(apiKeys)
        .set({ expiresAt: new Date(graceEnds), isRotated: true })
        .where(eq(apiKeys.id, id)),
    );
    await appendEvent(write, actor, keyEvent(write, "key-rotated", key), { controls: rotated });
    return issue(
      write,
      actor,
      application,
      role,
      expiresAt && write.at + expiresAt.getTime() - createdAt.getTime(),
    );
  });
}

export function revokeKey(store: Store, actor: Actor, id: number): Promise<void> {
  return store.write(actor, async (write) => {
    await liveKey(write, actor, id);
    await setKeysRevoked(write, actor, eq(apiKeys.id, id), true);
  });
}

export async function setSessionsRequired(
  write: WriteTransaction,
  actor: Actor,
  application: Id,
  requiresSessions: boolean,
): Promise<void> {
  const isIt = eq(applications.user, application);
  if ((await write.tx.$count(applications, isIt)) === 0)
    refuse("not-found", "There is no such application.");
  const changed = await changeControls(write.tx, "application", () =>
    write.tx.update(applications).set({ requiresSessions }).where(isIt),
  );
  const kind = requiresSessions ? "sessions-required" : "sessions-optional";
  await appendEvent(
    write,
    actor,
    { kind, application: namedIn(write.policy.users, application) },
    { controls: changed },
  );
  await invalidateKeyCache(write.tx);
}

/**
 * Without sessions, any authorized role can allow a request. So under four eyes, turning the
 * requirement off becomes a proposal, whose number is returned.
 */
export function requireSessions(
  store: Store,
  actor: Actor,
  application: Id,
  requiresSessions: boolean,
): Promise<number | null> {
  return store.write(actor, async (write) => {
    const { tx, policy, at } = write;
    authorize(policy, actor, needs, at);
    const isRequired = and(
      eq(applications.user, application),
      eq(applications.requiresSessions, true),
    );
    if (
      !requiresSessions &&
      (await tx.$count(applications, isRequired)) > 0 &&
      (await readInstallation(tx)).fourEyes
    ) {
      const summary = `Let ${policy.users.get(application).name} ask without sessions`;
      return propose(
        write,
        actor,
        { kind: "sessions-optional", application },
        { summary, reason: null, needs },
      );
    }
    await setSessionsRequired(write, actor, application, requiresSessions);
    return null;
  });
}
