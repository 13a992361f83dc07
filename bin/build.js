import { createRequire } from "node:module";
import { build as bundle } from "esbuild";
import { run } from "./run.js";
import { build, root } from "./stamps.js";

await bundle({
  absWorkingDir: root,
  entryPoints: { cli: "lib/cli/main.ts", keeper: "db/embedded/keeper.ts" },
  outdir: "dist",
  bundle: true,
  packages: "external",
  platform: "node",
  format: "esm",
  target: "node20",
});

if (!process.argv.includes("--commands-only")) {
  const next = createRequire(import.meta.url).resolve("next/dist/bin/next");
  // Turbopack reaches external packages through symbolic links, which `npm pack` drops.
  const settings = { NEXT_TELEMETRY_DISABLED: "1", NODE_ENV: "production" };
  await build.renew(() => run(process.execPath, [next, "build", "--webpack"], settings));
}
