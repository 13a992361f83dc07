import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ROUTES } from "@/lib/adapters/api/routes";
import { program } from "@/lib/adapters/cli/program";
import { changeSchema } from "@/lib/engine/model/changes";
import { REPORTS } from "@/lib/features/audit/report-catalogue";
import { withoutCodeBlocks } from "./markdown";

const PAGES = [
  "README.md",
  ...readdirSync("docs", { recursive: true })
    .filter((file) => file.endsWith(".md"))
    .map((file) => join("docs", file)),
];

const captured = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const reference = (name) => readFileSync(`docs/reference/${name}.md`, "utf8");

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page) {
  return captured(withoutCodeBlocks(page), /^#+ (.+)$/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

function linksOf(page) {
  return captured(withoutCodeBlocks(page), /\]\((?!https?:)([^)]+)\)/g).map((link) => {
    const [path, anchor] = link.split("#");
    return { page, link, file: path ? join(dirname(page), path) : page, anchor };
  });
}

test("every relative link leads to a file, and to a heading if it names one", () => {
  const broken = PAGES.flatMap(linksOf).filter(
    ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken.map(({ page, link }) => `${page}: ${link}`)).toEqual([]);
});

test("the index links to every page", () => {
  const linked = ["README.md", "docs/README.md"].flatMap(linksOf).map(({ file }) => file);
  expect(PAGES.filter((page) => !linked.includes(page))).toEqual(["README.md"]);
});

test("every source path in the manual exists", () => {
  const paths = PAGES.flatMap((page) =>
    captured(withoutCodeBlocks(page), /`((?:app|bench|bin|components|db|e2e|lib)\/[\w./-]+)`/g),
  );
  expect(paths).toContain("lib/engine");
  expect(paths.filter((path) => !existsSync(path))).toEqual([]);
});

function commandsUnder(command, name) {
  return command.commands.length === 0
    ? [[name, new Set(command.options.map(({ long }) => long))]]
    : command.commands.flatMap((each) => commandsUnder(each, `${name} ${each.name()}`));
}

test("the reference has exactly the commands, each with exactly its options", () => {
  const documented = reference("commands")
    .split(/^## /m)
    .slice(1)
    .map((section) => [section.split("`")[1], new Set(captured(section, /`(--[a-z-]+)/g))]);
  expect(new Map(documented)).toEqual(new Map(commandsUnder(program(), "rolebook")));
});

test("the reference has exactly the settings that --help names", () => {
  let help = "";
  program()
    .configureOutput({ writeOut: (text) => (help += text) })
    .outputHelp();
  expect(captured(reference("settings"), /^\| `(\w+)`/gm).sort()).toEqual(
    captured(help.split("Settings")[1], /(?:^ {2}|, )([A-Z_]{4,})/gm).sort(),
  );
});

test("the reference has every route, operation and report", () => {
  const missing = (page, names) =>
    names.filter((name) => !["`", "?"].some((end) => reference(page).includes(`\`${name}${end}`)));
  const routes = ROUTES.map(({ method, path }) => `${method} ${path}`);
  const operations = changeSchema.options.map(({ shape }) => shape.op.value);
  expect(missing("http-api", [...routes, ...operations])).toEqual([]);
  expect(missing("reports", Object.keys(REPORTS))).toEqual([]);
});
