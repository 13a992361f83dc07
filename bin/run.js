import { spawnSync } from "node:child_process";
import { root } from "./stamps.js";

/**
 * Runs a step in the project's folder, and ends this process if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {Record<string, string>} [settings]
 * @returns {void}
 */
export function run(command, args, settings = {}) {
  const env = { ...process.env, ...settings };
  const shell = command === "npm" && process.platform === "win32";
  const { status, error } = spawnSync(command, args, { cwd: root, env, shell, stdio: "inherit" });
  if (error) console.error(`${command} could not be run: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
