import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build as bundle } from "esbuild";
import ts from "typescript";
import { run } from "./run.js";
import { build, root } from "./stamps.js";

const { dependencies } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/**
 * Loading the hundreds of modules in these two would double the time that a command takes to start.
 */
const INLINED = ["drizzle-orm", "zod"];

/**
 * @param {Record<string, string>} entryPoints
 * @param {string[]} inlined
 * @param {import("esbuild").BuildOptions} [more]
 * @returns {Promise<unknown>}
 */
const bundleWith = (entryPoints, inlined, more) =>
  bundle({
    absWorkingDir: root,
    entryPoints,
    outdir: "dist",
    bundle: true,
    external: Object.keys(dependencies).filter((name) => !inlined.includes(name)),
    platform: "node",
    format: "esm",
    target: "node20",
    ...more,
  });

rmSync(join(root, "dist", "chunks"), { recursive: true, force: true });
await bundleWith(
  {
    cli: "lib/adapters/cli/main.ts",
    keeper: "db/embedded/keeper.ts",
    job: "lib/adapters/jobs/main.ts",
  },
  INLINED,
  // A command then loads neither the server nor the packages that only the server uses.
  { splitting: true, chunkNames: "chunks/[name]-[hash]" },
);
await bundleWith(
  { client: "lib/adapters/public/client.ts", engine: "lib/adapters/public/engine.ts" },
  [],
);

// The public modules declare their own types, so each declaration file stands alone.
for (const name of ["client", "engine"]) {
  const { outputText } = ts.transpileDeclaration(
    readFileSync(join(root, "lib/adapters/public", `${name}.ts`), "utf8"),
    {},
  );
  writeFileSync(join(root, "dist", `${name}.d.ts`), outputText);
}

if (!process.argv.includes("--commands-only")) {
  const next = createRequire(import.meta.url).resolve("next/dist/bin/next");
  // Turbopack reaches external packages through symbolic links, which `npm pack` drops.
  const settings = {
    NEXT_TELEMETRY_DISABLED: "1",
    NODE_ENV: "production",
    IS_FIRST_BUILD: existsSync(join(root, ".next")) ? "" : "1",
    // With Node's small default, the compiler spends a fifth of its time collecting garbage.
    NODE_OPTIONS: `--max-semi-space-size=64 ${process.env.NODE_OPTIONS ?? ""}`,
  };
  await build.renew(() => run(process.execPath, [next, "build", "--webpack"], { settings }));
}
