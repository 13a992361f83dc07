// The tarball, installed outside the checkout.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { clientOf } from "@/lib/testing/api";
import { Installation } from "@/lib/testing/installation";
import {
  complete,
  downloaded,
  expect,
  go,
  open,
  setUpInBrowser,
  test as base,
} from "./support/console";

const test = base.extend({
  rolebook: async ({}, use) => {
    const rolebook = new Installation();
    const npm = (cwd, ...args) =>
      execFileSync("npm", [...args, "--ignore-scripts"], { cwd, encoding: "utf8", stdio: "pipe" });
    const [{ filename, files }] = JSON.parse(
      npm(".", "pack", "--json", "--pack-destination", rolebook.folder),
    );
    expect(
      files
        .map(({ path }) => path)
        .filter((path) => /^(lib|e2e|bench|\.rolebook)\/|\.map$/.test(path)),
    ).toEqual([]);
    rolebook.file("package.json", '{ "type": "module" }');
    npm(rolebook.folder, "install", "--prefer-offline", "--no-audit", "--no-fund", `./${filename}`);
    rolebook.bin = join(rolebook.folder, "node_modules/.bin/rolebook");
    await use(rolebook);
    await rolebook.remove();
  },
});

test("the installed package runs the main job on its own database", async ({
  page,
  server,
  rolebook,
}) => {
  test.slow();
  await setUpInBrowser(page, server, "The sample organisation");
  const app = clientOf(server.url, await rolebook.key("application"));
  await rolebook.load({
    users: Array.from({ length: 2500 }, (_, i) => ({ name: `joiner ${i}` })),
    roles: [{ name: "Porter", transactions: ["Carry"] }],
    transactions: [{ name: "Carry" }],
  });
  await open(page, "Users", "joiner 2499");
  await complete(page, "Assign a role", { Roles: ["Porter"] }, "Assign");
  expect([await app.may("joiner 2499", "Carry"), await app.may("joiner 1", "Carry")]).toEqual([
    true,
    false,
  ]);

  // At this size the export is a job, with a program of its own.
  await go(page, "Home");
  rolebook.file("policy.yaml", await downloaded(page, "Export policy"));
  const program = `import { readFileSync } from "node:fs"; import { loadPolicy } from "rolebook/engine"; import "rolebook/client";
    console.log(loadPolicy(readFileSync("policy.yaml", "utf8")).isAllowed({ user: "joiner 2499", transaction: "Carry" }));`;
  expect(
    execFileSync(process.execPath, [rolebook.file("program.js", program)], {
      cwd: rolebook.folder,
      encoding: "utf8",
    }),
  ).toContain("true");
  await rolebook.must("backup", "all.gz");
});
