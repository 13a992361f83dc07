import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

export default defineConfig({
  resolve: { alias: { "@": fileURLToPath(new URL(".", import.meta.url)) } },
  test: {
    include: ["{lib,db,components}/**/*.test.ts"],
    globalSetup: "lib/testing/postgresql.ts",
    // Only to end a hang: no test measures time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
