// Installs and builds whatever is missing or out of date.
import { existsSync } from "node:fs";
import { join } from "node:path";
import "./install.js";
import { run } from "./run.js";
import { build, root } from "./stamps.js";

if (!build.isFresh() || !existsSync(join(root, "dist", "cli.js"))) {
  console.log("Building Rolebook, which takes a minute or two…");
  run(process.execPath, ["bin/build.js"], { isQuiet: true });
}
