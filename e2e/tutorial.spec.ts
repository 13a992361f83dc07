// Follows docs/tutorial.md: saves its files, types its commands into one shell, and compares what
// they print.
import { spawn } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { freePort } from "@/db/embedded/cluster";
import { codeBlocks } from "@/lib/testing/markdown";
import { complete, expect, go, open, row, setUpInBrowser, test } from "./support/console";

const FINISHED = "[the commands have finished]\n";

/**
 * The tutorial's second terminal. Its folder stands for the checkout, so that the real one stays
 * clean.
 */
function openTerminal(rolebook) {
  const checkout = join(rolebook.folder, "checkout");
  mkdirSync(checkout);
  symlinkSync(dirname(rolebook.bin), join(checkout, "bin"));
  const shell = spawn("bash", ["-e", "-O", "expand_aliases"], {
    cwd: checkout,
    // Playwright sets FORCE_COLOR, and Node warns of that where NO_COLOR is set too.
    env: { ...rolebook.settings, no_proxy: "127.0.0.1", FORCE_COLOR: undefined },
    // In a process group of its own, so that closing it also ends the tutorial's service.
    detached: true,
  });
  let output = "";
  shell.stdout.on("data", (chunk) => (output += chunk));
  shell.stdin.write("exec 2>&1\n");
  return {
    async run(commands) {
      output = "";
      shell.stdin.write(`${commands}printf '${FINISHED}'\n`);
      await expect
        .poll(() => output.includes(FINISHED) || shell.exitCode !== null, { intervals: [25] })
        .toBe(true);
      expect(output, commands).toContain(FINISHED);
    },
    output: () => output.replace(FINISHED, ""),
    close() {
      try {
        process.kill(-shell.pid);
      } catch (error) {
        if (error.code !== "ESRCH") throw error;
      }
    },
  };
}

/**
 * In the tutorial's output, "…" alone on a line stands for any lines, and otherwise for the rest of
 * its line.
 */
function patternOf(shown) {
  const escaped = shown.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  return escaped.replace(/^…\n/gm, "(?:.*\n)*").replaceAll("…", ".*");
}

test("the tutorial works as written", async ({ page, rolebook, server }) => {
  const ports = { 3000: new URL(server.url).port, 4000: await freePort() };
  const blocks = codeBlocks("docs/tutorial.md").map((block) => ({
    ...block,
    text: block.text.replace(/\b[34]000\b/g, (port) => ports[port]),
  }));

  // The built server stands in for `npm start`.
  const [start, greeting, ...steps] = blocks;
  expect(start.text).toBe("npm start\n");
  await expect.poll(server.output).toMatch(new RegExp(patternOf(greeting.text)));

  const inBrowser = new Map(
    Object.entries({
      "3. Write a policy": () => setUpInBrowser(page, server),
      "6. Change someone's access": async () => {
        await open(page, "Users", "bob");
        await complete(page, "Assign a role", { Roles: ["Clerk"] }, "Assign");
      },
      "8. Stop": async () => {
        await expect(async () => {
          await page.goto("/decisions");
          await expect(row(page, "Two people for each payment")).toBeVisible({ timeout: 500 });
        }, "the decision log is written a moment later").toPass();
        await go(page, "Audit log");
      },
    }),
  );

  const terminal = openTerminal(rolebook);
  try {
    for (const [i, { heading, language, title, text }] of steps.entries()) {
      await inBrowser.get(heading)?.();
      inBrowser.delete(heading);
      if (title) await terminal.run(`cat > ${title} <<'END_OF_FILE'\n${text}END_OF_FILE\n`);
      else if (language === "sh") {
        await terminal.run(text);
        const shown = steps[i + 1]?.language === "text" ? steps[i + 1].text : "";
        await expect.poll(terminal.output, text).toMatch(new RegExp(`^${patternOf(shown)}$`));
      } else expect([steps[i - 1].language, language], text).toEqual(["sh", "text"]);
    }
  } finally {
    terminal.close();
  }
  expect([...inBrowser.keys()], "headings that the tutorial no longer has").toEqual([]);
});
