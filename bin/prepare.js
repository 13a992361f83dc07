// npm runs this after installing a checkout or a git URL, and before packing.
import { run } from "./run.js";
import { build } from "./stamps.js";

run(process.execPath, ["bin/build.js", ...(build.isFresh() ? ["--commands-only"] : [])]);
