import { spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { dirname } from "node:path";

export interface Owner {
  readonly uid: number;
  readonly gid: number;
}

const NOBODY: Owner = { uid: 65534, gid: 65534 };

/**
 * PostgreSQL refuses to run as root. Under root, returns the user to run it as: the owner of the
 * cluster's folder, or else `nobody`.
 */
export function ownerFor(cluster?: string): Owner | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const { uid, gid } = cluster && existsSync(cluster) ? statSync(cluster) : NOBODY;
  return uid === 0 ? NOBODY : { uid, gid };
}

/** Whether the owner can get to the path, or to as much of it as exists. */
export function canReach(owner: Owner | undefined, path: string): boolean {
  if (!owner) return true;
  if (!existsSync(path)) return canReach(owner, dirname(path));
  return spawnSync("test", ["-x", path], { ...owner, cwd: "/" }).status === 0;
}
