// A change to a system that waits for a second administrator.
import type { SystemMode } from "@/db/schema/systems";
import { inSlices } from "@/lib/base/event-loop";
import type { SecretKeys } from "@/lib/base/secret-keys";
import { nameInWords } from "@/lib/engine/model/built-ins";
import { same } from "@/lib/engine/model/facts";
import { isRefusal, refuse } from "@/lib/engine/model/refusal";
import type { Truncated } from "@/lib/features/views/refs";
import { authorize } from "@/lib/store/actor";
import type { Actor } from "@/lib/store/actor";
import type { Caller } from "@/lib/store/caller";
import type { WriteTransaction } from "@/lib/store/store";
import type { ConnectionSettings } from "./connectors/settings";
import type { SystemChange } from "./edits";
import { MANAGE_SYSTEMS } from "./manage";
import { expectedMemberships } from "./plan/expected";
import { makePlan } from "./plan/plan";
import { judgeChange, saveChange } from "./save-edits";
import type { JudgedChange } from "./save-edits";
import { editInWords } from "./stored/edit-words";
import type { RecordedEdit } from "./stored/edit-words";
import { mappedGroupsOf } from "./stored/mapped-groups";
import { lastIndexedRead } from "./stored/reads";
import { modeAllows } from "./stored/runs";

const MAX_SHOWN = 1000;
const NOTHING_LEFT = "The system's settings already say all of it.";

export async function applySystemProposal(
  write: WriteTransaction,
  keys: SecretKeys,
  approver: Actor,
  change: SystemChange,
  { proposerName, reason }: { proposerName: string; reason: string },
): Promise<void> {
  authorize(write.policy, approver, MANAGE_SYSTEMS, write.at);
  const judged = await judgeChange(write.tx, write, keys, change, proposerName);
  if (judged.recorded.length === 0) refuse("stale", NOTHING_LEFT);
  await saveChange(write, approver, judged, reason);
}

export interface SystemProposal {
  readonly system: number | null;
  readonly name: string;
  readonly edits: Truncated<string>;
  readonly mode: SystemMode;
  /** Every setting that decides where the writes go. */
  readonly connection: readonly (readonly [setting: string, value: string])[];
  /** Null if there is no read to go by. */
  readonly writes: { readonly additions: number; readonly removals: number } | null;
}

const SETTING_LABELS: Partial<Record<string, string>> = {
  kind: "Kind",
  url: "Address",
  certificates: "Trusts",
  unencrypted: "Unencrypted",
  bindDn: "Bind DN",
  base: "Base",
  login: "Login attribute",
  placeholder: "Placeholder",
};

function settingsInWords(connection: ConnectionSettings): [string, string][] {
  return Object.entries(connection).flatMap(
    ([key, value]: [string, unknown]): [string, string][] => {
      const shown = key === "certificates" ? "A private authority" : value === true ? "Yes" : value;
      return value ? [[SETTING_LABELS[key] ?? key, String(shown)]] : [];
    },
  );
}

async function writesAfter(
  { store: { db }, policy, at }: Caller,
  { system, before, after: { fields, links, accounts, ignored } }: JudgedChange,
): Promise<SystemProposal["writes"]> {
  const { mode, connection } = fields;
  if (system === null || mode === "observe" || !same(connection, before.fields.connection))
    return null;
  const { kind } = connection;
  const settings = {
    kind,
    links: [...links.values()],
    accounts: new Map(Array.from(accounts, ([key, { user }]) => [key, user])),
    ignored,
    mapped: await mappedGroupsOf(db, { ...fields, kind }),
  };
  try {
    const read = await lastIndexedRead(db, system);
    if (!read) return null;
    const expected = await inSlices(expectedMemberships(policy, settings.links, at));
    const { additions, removals } = await inSlices(makePlan(read, settings, expected));
    return {
      additions: additions.length,
      removals: modeAllows(mode, "remove") ? removals.length : 0,
    };
  } catch (error) {
    // A group to be linked may be newer than the read.
    if (isRefusal(error)) return null;
    throw error;
  }
}

/** What approving it would do now, or why it can only be declined. */
export async function previewSystemProposal(
  caller: Caller,
  change: SystemChange,
): Promise<SystemProposal | string> {
  const { db, secretKeys } = caller.store;
  try {
    const judged = await judgeChange(db, caller, secretKeys, change, "");
    const { recorded, after } = judged;
    if (recorded.length === 0) return NOTHING_LEFT;
    const inWords = (edit: RecordedEdit): string => {
      if (edit.variant !== "matched") return editInWords(edit);
      const name = nameInWords(caller.policy.users.get(edit.user.id));
      return editInWords({ ...edit, user: { ...edit.user, name } });
    };
    return {
      system: change.system,
      name: after.fields.name,
      edits: { items: recorded.slice(0, MAX_SHOWN).map(inWords), total: recorded.length },
      mode: after.fields.mode,
      connection: settingsInWords(after.fields.connection),
      writes: await writesAfter(caller, judged),
    };
  } catch (error) {
    if (isRefusal(error)) return error.message;
    throw error;
  }
}
