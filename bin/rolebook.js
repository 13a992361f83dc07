#!/usr/bin/env node
import { existsSync } from "node:fs";

const commands = new URL("../dist/cli.js", import.meta.url);
if (existsSync(commands)) await import(commands.href);
else {
  console.error("Rolebook is not built. Run `npm run build`.");
  process.exitCode = 1;
}
