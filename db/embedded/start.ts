import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { OperatorError } from "@/lib/base/errors";
import { logger } from "@/lib/base/log";
import { packageRoot } from "@/lib/base/package-root";
import type { KeeperReport } from "./keeper";

export interface EmbeddedDatabase {
  readonly url: string;
  /** Stops the server too, unless another process is using it. */
  release(): Promise<void>;
}

/** `onRestart` gets the server's URL after the server has crashed and been restarted. */
export async function startEmbedded(
  dataFolder: string,
  onRestart?: (url: string) => void,
): Promise<EmbeddedDatabase> {
  const keeper = spawn(process.execPath, [join(packageRoot(), "dist", "keeper.js"), dataFolder], {
    detached: true,
    stdio: ["pipe", "pipe", "ignore"],
  });
  const closed = once(keeper, "close");
  keeper.stdin.on("error", () => undefined);

  let started = false;
  const url = await new Promise<string>((resolve, reject) => {
    createInterface(keeper.stdout).on("line", (line) => {
      const report = JSON.parse(line) as KeeperReport;
      if (!started)
        return "url" in report ? resolve(report.url) : reject(new OperatorError(report.fault));
      if ("url" in report) onRestart?.(report.url);
      else logger.error(report.fault);
    });
    closed.then(
      () =>
        reject(
          new OperatorError(
            "The process that runs the embedded PostgreSQL did not start. Run `npm run build`.",
          ),
        ),
      reject,
    );
  });
  started = true;

  return {
    url,
    async release(): Promise<void> {
      keeper.stdin.end();
      await closed;
    },
  };
}
