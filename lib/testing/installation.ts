// A built Rolebook on a folder of its own, driven through its commands, as an operator would.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { freePort } from "@/db/embedded/cluster";
import { packageRoot } from "@/lib/base/package-root";

/** The same in every process of a test run. */
export const SECRET_KEY = Buffer.alloc(32, "tests only").toString("base64url");

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "rolebook-test-"));
  // For root, PostgreSQL runs as another user.
  chmodSync(folder, 0o755);
  return folder;
}

export class Installation {
  folder = scratchFolder();
  data = join(this.folder, "data");
  servers = [];
  nodeFlags = [];
  bin = join(packageRoot(), "bin/rolebook.js");

  constructor(settings = {}) {
    const unset = { DATABASE_URL: "", ROLEBOOK_URL: "", HOST: "", NODE_ENV: "production" };
    this.settings = { ...process.env, ...unset, ROLEBOOK_DATA: this.data, ...settings };
  }

  spawn(args, settings = {}) {
    return spawn(process.execPath, [...this.nodeFlags, this.bin, ...args], {
      env: { ...this.settings, ...settings },
      cwd: this.folder,
    });
  }

  async run(args, settings = {}) {
    const child = this.spawn(args, settings);
    const [stdout, stderr, [status]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, "exit"),
    ]);
    return { status, stdout, stderr };
  }

  async must(...args) {
    const { status, stdout, stderr } = await this.run(args);
    if (status !== 0) throw new Error(`rolebook ${args.join(" ")} failed: ${stderr}`);
    return stdout;
  }

  async key(name, role = name) {
    return (await this.must("key", "create", name, "--role", `rolebook:${role}`)).trim();
  }

  file(name, content) {
    writeFileSync(join(this.folder, name), content);
    return join(this.folder, name);
  }

  load(policy) {
    return this.must("import", this.file("policy.json", JSON.stringify(policy)));
  }

  async stored() {
    return JSON.parse(await this.must("export", "--format", "json"));
  }

  async serve(settings = {}) {
    const port = settings.PORT ?? (await freePort());
    const child = this.spawn(["serve"], { PORT: String(port), ...settings });
    const exited = once(child, "exit");
    let output = "";
    await new Promise((ready, failed) => {
      for (const stream of [child.stdout, child.stderr]) {
        stream.on("data", (chunk) => (output += chunk).includes("is ready") && ready());
      }
      exited.then(() => failed(new Error(`The server ended: ${output}`)));
    });
    const server = {
      url: `http://127.0.0.1:${port}`,
      pid: child.pid,
      stopReading: () => child.stderr.destroy(),
      setUpLink: output.match(/http\S+set-up\S+/)?.[0],
      output: () => output,
      async stop(signal = "SIGTERM") {
        child.kill(signal);
        return (await exited)[0];
      },
    };
    this.servers.push(server);
    return server;
  }

  async remove() {
    await Promise.all(this.servers.map((server) => server.stop()));
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 20, retryDelay: 200 });
  }
}
