import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { RequestListener, Server } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { defaultDataFolder } from "@/db/embedded/data-folder";
import { prepareViews } from "@/lib/adapters/console/overview";
import { share } from "@/lib/adapters/console/shared";
import { sendJson } from "@/lib/adapters/http/http";
import { jobRunner } from "@/lib/adapters/jobs/run";
import type { JobProgress } from "@/lib/adapters/jobs/run";
import { issueSetUpPath } from "@/lib/adapters/set-up/set-up";
import { OperatorError } from "@/lib/base/errors";
import { logConsoleErrors, logger } from "@/lib/base/log";
import { packageRoot } from "@/lib/base/package-root";
import { misspeltSettings } from "@/lib/base/settings";
import type { Settings } from "@/lib/base/settings";
import { DecisionLog } from "@/lib/features/decisions/log";
import { encryptSecrets, secretKeyWarning } from "@/lib/features/secrets";
import { WRITE_HOOKS } from "@/lib/features/write-hooks";
import { readInstallation } from "@/lib/store/installation";
import { openStore } from "@/lib/store/open";
import type { Store } from "@/lib/store/store";
import { requestHandler } from "./handle-request";
import { metricsOf } from "./metrics";
import { startPeriodicTasks } from "./periodic-tasks";
import { warmUp } from "./warm-up";

const DRAIN_MS = 10_000;

const TIMEOUTS = {
  headersTimeout: 20_000,
  connectionsCheckingInterval: 5000,
  // Longer than proxies usually keep a connection open. Otherwise a proxy could send a request just
  // as the connection closes.
  keepAliveTimeout: 75_000,
};

async function listen(server: Server, { host, port }: Settings): Promise<void> {
  try {
    await once(server.listen(port, host), "listening");
  } catch (cause) {
    const { code, message } = cause as NodeJS.ErrnoException;
    const why =
      code === "EADDRINUSE"
        ? "it is already in use. Stop what uses it, or set PORT to another"
        : message;
    throw new OperatorError(`Rolebook can't listen on port ${port} of ${host}: ${why}.`, { cause });
  }
}

async function startConsole(
  store: Store,
  settings: Settings,
  httpServer: Server,
): Promise<RequestListener> {
  const dir = packageRoot();
  const dev = process.env.NODE_ENV === "development";
  if (!dev && !existsSync(join(dir, ".next", "BUILD_ID")))
    throw new OperatorError("The console is not built. Run `npm run build`.");
  Object.assign(process.env, {
    NODE_ENV: dev ? "development" : "production",
    NEXT_TELEMETRY_DISABLED: "1",
    NEXTAUTH_URL: settings.url,
    NEXTAUTH_SECRET: (await readInstallation(store.db)).cookieSecret,
  });
  const { default: next } = await import("next");
  // Next takes over every request with an Upgrade header on the server that it is given, and Java's
  // client sends that header. Only live reload needs this, so production gets a dummy server.
  const app = next({
    dir,
    dev,
    httpServer: dev ? httpServer : createServer(),
    hostname: settings.host,
    port: settings.port,
    quiet: false,
  });
  await app.prepare();
  const toConsole = app.getRequestHandler() as RequestListener;
  if (!dev) await warmUp(toConsole, dir);
  return toConsole;
}

function greeting({ url, database }: Settings, setUpPath: string | null): string {
  const lines = [
    `Rolebook is ready at ${url}`,
    !("url" in database) && `Its data is in ${database.folder ?? defaultDataFolder()}`,
    setUpPath && `\nTo set it up, open this one-time link:\n\n  ${url}${setUpPath}\n`,
  ];
  return lines.filter(Boolean).join("\n");
}

async function drain(server: Server): Promise<void> {
  const closed = once(server.close(), "close");
  // A connection that was busy stays open after its response, so keep closing idle ones.
  const idle = setInterval(() => server.closeIdleConnections(), 50);
  await Promise.race([closed, sleep(DRAIN_MS)]);
  clearInterval(idle);
  server.closeAllConnections();
}

/** Runs until a signal says stop. */
export async function serve(settings: Settings): Promise<void> {
  // On a large machine V8 would let the heap grow to several times what is in use.
  setFlagsFromString("--heap-growing-percent=30");
  for (const warning of misspeltSettings()) logger.warn(warning);
  let handle: RequestListener = (_request, response) =>
    sendJson(response, 503, { error: { code: "unavailable", message: "Rolebook is starting." } });
  const server = createServer(TIMEOUTS, (request, response) => handle(request, response));
  await listen(server, settings);

  const { store, close } = await openStore(settings.database, WRITE_HOOKS);
  // Before this point a signal simply ends the process, which may be waiting for a lock. `on`, not
  // `once`: under npm, Ctrl-C arrives twice, and the second must not cut the shutdown short.
  const stopped = new Promise((stop) =>
    ["SIGINT", "SIGTERM", "SIGHUP"].forEach((signal) => process.on(signal, stop)),
  );
  const log = new DecisionLog(store.db);
  const stopPeriodicTasks = startPeriodicTasks(store, settings);
  try {
    if (store.secretKeys.canEncrypt) await encryptSecrets(store, "not encrypted");
    const warning = await secretKeyWarning(store);
    if (warning) logger.warn(warning);
    const metrics = metricsOf(store, log);
    const jobProgress: JobProgress = new Map();
    share({
      store,
      runJob: jobRunner(store, jobProgress),
      jobProgress,
      downloads: metrics.downloads,
    });
    const toConsole = await startConsole(store, settings, server);
    const setUpPath = await issueSetUpPath(store);
    await prepareViews({ ...(await store.current()), at: Date.now() });
    const toRolebook = (handle = requestHandler(store, log, metrics, settings, toConsole));
    logConsoleErrors();
    logger.info({ url: settings.url }, "Started");
    console.log(greeting(settings, setUpPath));

    logger.info({ signal: await stopped }, "Stopping");
    // Requests that still arrive are answered, with a header that tells the client to close the
    // connection.
    handle = (request, response) => toRolebook(request, response.setHeader("connection", "close"));
    await drain(server);
  } finally {
    await stopPeriodicTasks();
    await log.flush();
    if (log.backlog > 0)
      logger.error({ decisions: log.backlog }, "Stopped with decisions that could not be logged");
    await close();
  }
}
