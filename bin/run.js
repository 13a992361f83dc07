import { spawnSync } from "node:child_process";
import { root } from "./stamps.js";

/**
 * Runs a step in the project's folder, and ends this process if it fails. A quiet step's output is
 * shown only on failure.
 * @param {string} command
 * @param {string[]} args
 * @param {{ settings?: Record<string, string>, isQuiet?: boolean }} [options]
 * @returns {void}
 */
export function run(command, args, { settings = {}, isQuiet = false } = {}) {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd: root,
    env: { ...process.env, ...settings },
    shell: command === "npm" && process.platform === "win32",
    stdio: isQuiet ? ["inherit", "pipe", "pipe"] : "inherit",
    maxBuffer: Infinity,
  });
  if (status === 0) return;
  if (error) console.error(`${command} could not be run: ${error.message}`);
  else if (isQuiet) console.error(`${stdout}${stderr}`);
  process.exit(status ?? 1);
}
