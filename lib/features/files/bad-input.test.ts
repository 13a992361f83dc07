import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readStoryFile } from "@/lib/features/authoring/stories/file";
import { links, load, loadWith, sources } from "@/lib/testing/imports";

const DEEP = 200_000;

test.each([
  ["p.json", "[".repeat(DEEP)],
  ["p.json", `{"roles":${"[".repeat(DEEP)}${"]".repeat(DEEP)}}`],
  ["k.json", `{"realm":"r","groups":${'[{"subGroups":'.repeat(DEEP)}`],
  ["p.yaml", `roles: ${"{a: ".repeat(DEEP)}`],
  ["p.yaml", `roles:\n${"- ".repeat(DEEP)}a`],
  ["p.yaml", `${"? ".repeat(DEEP)}a`],
  ["p.yaml", Array.from({ length: 500 }, (_, i) => `${" ".repeat(i)}a:`).join("\n")],
  ["p.txt", "[".repeat(DEEP)],
])("a deep file is refused as such (%#)", (name, text) => {
  const cause = `${name} is nested too deeply: more than 100 levels.`;
  expect(() => load({ [name]: text })).toThrow(cause);
  expect(() => readStoryFile(sources({ [name]: text })[0])).toThrow(cause);
});

test.each([
  ["more than 8,000,000 values", "p.json", () => `[${"1,".repeat(8_000_001)}1]`],
  ["more than 2,000,000 lines and values", "p.yaml", () => `roles:\n${"- a\n".repeat(2_000_001)}`],
  ["more than 16,384 columns", "t.csv", () => `user,role${",".repeat(20_000)}`],
  [
    "more than 20,000,000 cells",
    "t.csv",
    () => `user,role${",".repeat(10_000)}${"\na,b".repeat(3000)}`,
  ],
  ["a second YAML document", "p.yaml", () => "roles: [A]\n---\nroles: [B]"],
])("a file with %s is refused", (cause, name, text) => {
  expect(() => load({ [name]: text() })).toThrow(cause);
});

test.each([
  [
    "a Kubernetes manifest",
    "p.yaml",
    "apiVersion: rbac.authorization.k8s.io/v1\nkind: Role\n---\nkind: Role",
  ],
  ["an AWS IAM policy", "p.json", '{"Version":"2012-10-17","Statement":[]}'],
  ["a JSON list of records", "p.json", '[{"user":"ann"}]'],
  ["a directory in LDIF", "p.ldif", "dn: cn=ann,dc=example\ncn: ann"],
  ["a Casbin model", "m.conf", "[request_definition]\nr = sub, obj, act"],
  ["JSON with comments", "p.json", '// note\n{"roles": []}'],
  ["a web page", "t.xls", "<html><table></table></html>"],
  ["an old Excel workbook", "t.xls", Buffer.from([0xd0, 0xcf, 0x11, 0xe0, 0, 0])],
])("%s is named as such", (format, name, content) => {
  expect(() => load({ [name]: content })).toThrow(format);
});

test.each([
  ["gbk", "张伟"],
  ["big5", "陳大文"],
  ["shift_jis", "田中"],
  ["euc-kr", "김민수"],
  ["windows-1251", "Иван"],
  ["windows-1253", "Νίκος"],
  ["windows-1250", "Łukasz"],
  ["windows-1250", "Dvořák"],
  ["windows-1254", "Çağla"],
  ["cp850", "Jörg"],
  ["macintosh", "Müller"],
])("a file in %s with %s asks for its encoding", (encoding, name) => {
  const files = {
    "t.csv": iconv.encode(`user,role\n${name},A`, encoding),
    "u.csv": "user,role\nzoë,A",
  };
  expect(() => load(files)).toThrow("--encoding NAME");
  expect(links(loadWith({ encoding }, files).after).toSorted()).toEqual(
    [`${name}: A`, "zoë: A"].toSorted(),
  );
});

test.each([
  "Conceição",
  "Þórður",
  "Määttä",
  "Größe",
  "O’Neil",
  "Søren",
  "ÉLÈVE",
  "Chargé à l’accueil",
  "Nº 1 – “Süd”",
  "Niccolò",
])("%s is Western, and needs no encoding", (name) => {
  expect(
    links(load({ "t.csv": iconv.encode(`user,role\n${name},A`, "windows-1252") }).after),
  ).toEqual([`${name}: A`]);
});

test.each([";", "\t "])("a Casbin policy that a spreadsheet saved with %j is read", (separator) => {
  const policyOf = (text) => links(load({ "p.csv": text }).after);
  const text = "p,admin,data,read\ng,ann,admin";
  expect(policyOf(text.replaceAll(",", separator))).toEqual(["ann: admin", "admin: read data"]);
});

test("an encoding that is unknown is refused", () => {
  expect(() => loadWith({ encoding: "klingon" }, { "t.csv": Buffer.from([0x61, 0xe9]) })).toThrow(
    "no encoding that",
  );
});

test.each(["r.sub.Age > 18", "r.sub.dept == 'a'", "level >= 3 && ok"])(
  "Casbin's condition %s is no user",
  (condition) => {
    expect(() => load({ "p.csv": `p, ${condition}, ledger, read` })).toThrow(
      "can't express the condition",
    );
  },
);
