// `npm run bench`. The peers are installed here, apart from Rolebook's own packages.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { build as bundle } from "esbuild";
import { run } from "./run.js";
import { root } from "./stamps.js";

if (!existsSync(join(root, "bench/peers/node_modules")))
  run("npm", ["ci", "--prefix", "bench/peers", "--ignore-scripts", "--no-audit", "--no-fund"]);

const outfile = join(root, "node_modules/.cache/bench.mjs");
await bundle({
  absWorkingDir: root,
  entryPoints: ["bench/main.ts"],
  outfile,
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
});
run(process.execPath, ["--expose-gc", outfile, ...process.argv.slice(2)]);
