import { spawn, spawnSync } from "node:child_process";
import type { ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import type { AddressInfo } from "node:net";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { OperatorError } from "@/lib/base/errors";
import { createAtomically, prepareBinaries } from "./binaries";
import { canReach, ownerFor } from "./owner";
import type { Owner } from "./owner";

const STOP_MS = 60_000;

/** The files of the embedded PostgreSQL, and the means to start and stop it. */
export class Cluster {
  readonly log: string;
  private readonly folder: string;
  private readonly data: string;
  private readonly owner: Owner | undefined;
  private readonly binaries: string;

  /** Creates the folder and the cluster if they are missing. */
  constructor(dataFolder: string) {
    this.folder = join(dataFolder, "postgresql");
    this.data = join(this.folder, "data");
    this.log = join(this.folder, "log");
    this.owner = ownerFor(this.folder);
    const topCreated = mkdirSync(dataFolder, { recursive: true });
    if (this.owner && topCreated) {
      for (let folder = dataFolder; folder.startsWith(topCreated); folder = dirname(folder))
        chmodSync(folder, 0o755);
    }
    if (!canReach(this.owner, dataFolder)) {
      throw new OperatorError(
        `PostgreSQL can't run as root, and no other user can reach ${dataFolder}. ` +
          "Set ROLEBOOK_DATA to a folder that is open to others, such as /var/lib/rolebook.",
      );
    }
    this.binaries = prepareBinaries(dataFolder, this.owner);
    createAtomically(this.folder, (draft) => this.initialise(draft));
  }

  /** The last server's process id and port, from PostgreSQL's lock file, which may be stale. */
  lastStarted(): { pid: number; port: number } | null {
    try {
      const [pid, , , port] = readFileSync(join(this.data, "postmaster.pid"), "utf8")
        .split("\n")
        .map(Number);
      return pid && port ? { pid, port } : null;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "ENOENT") return null;
      throw error;
    }
  }

  /** Saves the port for the next start, so that other instances find the database again. */
  keepPort(port: number): void {
    if (port !== this.usualPort()) writeFileSync(join(this.folder, "port"), String(port));
  }

  private usualPort(): number {
    const file = join(this.folder, "port");
    return existsSync(file) ? Number(readFileSync(file, "utf8")) : 0;
  }

  url(port: number): string {
    return `postgres://rolebook:${readFileSync(join(this.folder, "password"), "utf8")}@127.0.0.1:${port}/postgres`;
  }

  /**
   * If a server already runs on these files, the new one sees the lock file and exits. On Windows,
   * `postgres` refuses to run with an administrator's rights, so it is started through `pg_ctl`,
   * which drops them. The returned process is then `pg_ctl`, which exits 0 once the server is up.
   */
  async start(throughPgCtl = process.platform === "win32"): Promise<ChildProcess> {
    const port = await freePort(this.usualPort()).catch(() => freePort(0));
    const settings = [
      `port=${port}`,
      "listen_addresses=127.0.0.1",
      "unix_socket_directories=",
      "log_parameter_max_length=0",
    ];
    const args = settings.flatMap((setting) => ["-c", setting]);
    const options = {
      ...this.owner,
      cwd: this.folder,
      env: { ...process.env, LC_ALL: "C" },
      windowsHide: true,
    };
    const log = openSync(this.log, "a", 0o600);
    let server: ChildProcess;
    if (throughPgCtl) {
      // `pg_ctl` opens the log itself, which Windows refuses while another process has the file
      // open.
      closeSync(log);
      if (this.owner) chownSync(this.log, this.owner.uid, this.owner.gid);
      const start = ["start", "--wait", "-D", this.data, "-l", this.log, "-o", args.join(" ")];
      server = spawn(join(this.binaries, "pg_ctl"), start, { ...options, stdio: "ignore" });
    } else {
      const postgres = join(this.binaries, "postgres");
      server = spawn(postgres, ["-D", this.data, ...args], {
        ...options,
        detached: true,
        stdio: ["ignore", log, log],
      });
      closeSync(log);
    }
    await once(server, "spawn");
    return server;
  }

  async stop(): Promise<void> {
    const pid = this.lastStarted()?.pid;
    if (pid === undefined) return;
    // `pg_ctl --wait` waits for the lock file to go, which takes a minute if another process starts
    // the next server at once.
    const args = ["stop", "-D", this.data, "--mode=fast", "--silent", "--no-wait"];
    const [status] = await once(
      spawn(join(this.binaries, "pg_ctl"), args, {
        ...this.owner,
        cwd: "/",
        stdio: "ignore",
        windowsHide: true,
      }),
      "exit",
    );
    const deadline = Date.now() + STOP_MS;
    while (status === 0 && this.lastStarted()?.pid === pid && Date.now() < deadline)
      await sleep(25);
  }

  private initialise(draft: string): void {
    const password = join(draft, "password");
    writeFileSync(password, randomBytes(24).toString("hex"), { mode: 0o600 });
    if (this.owner)
      for (const path of [draft, password]) chownSync(path, this.owner.uid, this.owner.gid);
    const access = ["--username=rolebook", `--pwfile=${password}`, "--auth=scram-sha-256"];
    const text = [
      "--encoding=UTF8",
      "--locale=C",
      "--locale-provider=builtin",
      "--builtin-locale=C.UTF-8",
    ];
    const { status, stderr, error } = spawnSync(
      join(this.binaries, "initdb"),
      [join(draft, "data"), ...access, ...text],
      {
        ...this.owner,
        cwd: draft,
        env: { ...process.env, LC_ALL: "C" },
        encoding: "utf8",
      },
    );
    if (status !== 0) {
      throw new OperatorError(
        `The embedded PostgreSQL could not be created: ${error?.message ?? stderr.trim().split("\n")[0]}`,
      );
    }
  }
}

export async function freePort(wanted = 0): Promise<number> {
  const probe = createServer().listen(wanted, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
