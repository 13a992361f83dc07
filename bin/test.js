// `npm test`. Lint and the type check use one core each, so they run beside the build and unit tests.
// The browser tests have the machine to themselves.
import { spawn } from "node:child_process";
import { once } from "node:events";
import "./install.js";
import { root } from "./stamps.js";

// With Node's small default, the compilers spend a fifth of their time collecting garbage.
process.env.NODE_OPTIONS = `--max-semi-space-size=64 ${process.env.NODE_OPTIONS ?? ""}`;

/**
 * @param {string} command
 * @returns {Promise<boolean>}
 */
async function succeed(command) {
  const started = Date.now();
  const [status] = await once(spawn(command, { cwd: root, shell: true, stdio: "inherit" }), "exit");
  const seconds = Math.round((Date.now() - started) / 1000);
  console.log(`${command}: ${status === 0 ? "passed" : "FAILED"} in ${seconds} s`);
  return status === 0;
}

const lint = succeed("npm run -s lint");
// The type check reads the routes' types, which the build writes.
const isBuilt = await succeed("node bin/ready.js");
const checks = await Promise.all([
  lint,
  isBuilt && succeed("npm run -s types"),
  isBuilt && succeed("npm run -s test:unit"),
]);
process.exitCode = checks.every(Boolean) && (await succeed("npm run -s test:browser")) ? 0 : 1;
