// Installs the packages if they are missing or out of date.
import { run } from "./run.js";
import { install } from "./stamps.js";

if (!install.isFresh()) {
  console.log("Installing packages…");
  const args = ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  await install.renew(() => run("npm", args, { isQuiet: true }));
}
