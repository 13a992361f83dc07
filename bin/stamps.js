// Tells whether the install and the build match the files. Plain JavaScript, because it runs before
// either exists.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesUnder(path) {
  if (/\.test\.ts$|[\\/]testing$/.test(path)) return [];
  if (!statSync(join(root, path)).isDirectory()) return [path];
  return readdirSync(join(root, path))
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * @param {string} stampFile
 * @param {string[]} sources
 * @returns {{ isFresh(): boolean, renew(work: () => unknown): Promise<void> }}
 */
function stamp(stampFile, sources) {
  const file = join(root, stampFile);
  /** @returns {string} */
  const digest = () =>
    sources
      .flatMap(filesUnder)
      .reduce(
        (hash, path) => hash.update(path).update(readFileSync(join(root, path))),
        createHash("sha256"),
      )
      .digest("hex");
  return {
    isFresh: () => existsSync(file) && readFileSync(file, "utf8") === digest(),
    async renew(work) {
      const before = digest();
      rmSync(file, { force: true });
      await work();
      writeFileSync(file, before);
    },
  };
}

export const install = stamp("node_modules/.rolebook-stamp", ["package-lock.json"]);
export const build = stamp(".next/rolebook-stamp", [
  "package-lock.json",
  "next.config.js",
  "instrumentation-client.js",
  "app",
  "components",
  "db",
  "lib",
]);
