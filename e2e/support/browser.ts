// Finds a Chromium for the tests, or installs one. Workers read TEST_BROWSER when they load the
// configuration.
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { chromium } from "@playwright/test";

const require = createRequire(import.meta.url);

function onPath() {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return ["chromium", "google-chrome"]
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

/** This package carries a Linux build and the libraries that it needs, so nothing is downloaded. */
async function fromPackage() {
  // The package unpacks those libraries only if it believes that it runs on AWS Lambda.
  process.env.AWS_EXECUTION_ENV = "AWS_Lambda_nodejs20.x";
  const { default: packaged } = await import("@sparticuz/chromium");
  return packaged.executablePath();
}

export default async function findBrowser() {
  // The packaged one is the headless shell, which loads a page with much less work than a full
  // browser.
  const isPackaged = process.platform === "linux" && process.arch === "x64";
  if (!isPackaged) process.env.TEST_BROWSER ||= onPath() ?? "";
  if (process.env.TEST_BROWSER) return;
  if (!isPackaged)
    execFileSync(
      process.execPath,
      [require.resolve("@playwright/test/cli"), "install", "chromium"],
      {
        stdio: "inherit",
      },
    );
  process.env.TEST_BROWSER = isPackaged ? await fromPackage() : chromium.executablePath();
}
