import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

/** It needs programs from the system, so it has a command of its own. */
const CLUSTER = "lib/server/cluster.test.ts";

export default defineConfig(({ mode }) => ({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    include: [mode === "cluster" ? CLUSTER : "{lib,db,components}/**/*.test.ts"],
    exclude: mode === "cluster" ? [] : [CLUSTER],
    globalSetup: "lib/testing/postgresql.ts",
    // Only to end a hang: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
