import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join, sep } from "node:path";
import { packageRoot } from "@/lib/base/package-root";
import { canReach, ownerFor } from "./owner";

/**
 * The folder is inside a checkout, but outside an installed package, so that an upgrade can't
 * delete the data.
 */
export function defaultDataFolder(): string {
  const root = packageRoot();
  const isInstalled = root.split(sep).includes("node_modules");
  const usual = isInstalled
    ? join(homedir(), ".local", "share", "rolebook")
    : join(root, ".rolebook");
  const owner = ownerFor();
  if (!owner) return usual;
  // The user that PostgreSQL runs as can't enter root's home folder.
  const name = isInstalled ? "data" : createHash("sha256").update(root).digest("hex").slice(0, 8);
  const open = join("/var/lib/rolebook", name);
  return (
    [usual, open].find((folder) => existsSync(folder)) ?? (canReach(owner, usual) ? usual : open)
  );
}
