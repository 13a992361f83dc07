// Installs and builds whatever is missing or out of date.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { run } from "./run.js";
import { build, install, root } from "./stamps.js";

if (!install.isFresh()) {
  console.log("Installing packages…");
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  await install.renew(() => run("npm", args, { isQuiet: true }));
}
if (!build.isFresh() || !existsSync(join(root, "dist", "cli.js"))) {
  console.log("Building Rolebook, which takes a minute or two…");
  run(process.execPath, ["bin/build.js"], { isQuiet: true });
}
