import { defineConfig } from "@playwright/test";

export default defineConfig({
  testDir: "e2e",
  globalSetup: ["./e2e/support/browser.ts", "./lib/testing/postgresql.ts"],
  projects: [
    { name: "journeys", testMatch: "*.spec.ts", testIgnore: "package.spec.ts" },
    { name: "package", testMatch: "package.spec.ts" },
    { name: "pictures", testMatch: "pictures.ts" },
  ],
  fullyParallel: true,
  forbidOnly: true,
  // A journey often waits, so three keep two cores busy.
  workers: 3,
  reporter: "list",
  // Only to end a hang: no test measures time.
  timeout: 240_000,
  expect: { timeout: 15_000 },
  use: {
    actionTimeout: 20_000,
    viewport: { width: 1360, height: 860 },
    reducedMotion: "reduce",
    screenshot: "only-on-failure",
    launchOptions: {
      executablePath: process.env.TEST_BROWSER,
      // A page does not live long enough to repay the optimizing compilers.
      args: ["--js-flags=--no-turbofan --no-maglev"],
    },
  },
});
