import { buffer, text } from "node:stream/consumers";
import { parse } from "csv-parse/sync";
import readExcel from "read-excel-file/node";
import { expect, test } from "vitest";
import { Desk, exception, NOW, role, rule, user } from "@/lib/engine/testing/desk";
import { lookUp } from "@/lib/features/policy/lookup";
import { listMembers } from "@/lib/features/policy/roles";
import { accessReport } from "./access";
import { pageOfAccessReport } from "./access-page";
import { reportFile } from "./files";
import { violationsReport } from "./violations";

const asJson = async (report) => JSON.parse(await text(reportFile(report, "json")));
const many = (count, make) => Array.from({ length: count }, (_, i) => make(i)).flat();

test("1,001 holders give 1,001 rows, in both formats and across pages", async () => {
  const { policy } = new Desk(
    role("Junior", ["t"]),
    role("Senior", [], ["Junior"]),
    many(1001, (i) => user(`u${i}`, "Senior")),
  );
  const rows = await asJson(accessReport(policy, NOW));
  expect(rows).toHaveLength(1001);
  expect(rows[1000]).toEqual({ user: "u1000", transaction: "t", how: "Senior > Junior" });
  expect(
    parse(await text(reportFile(accessReport(policy, NOW), "csv")), { columns: true }),
  ).toEqual(rows);
  const paged = await Promise.all(
    many(41, (i) => pageOfAccessReport({ policy, at: NOW }, {}, { page: String(i + 1) })),
  );
  expect(paged.flatMap((page) => page.rows.map((row) => row.user.name))).toEqual(
    rows.map((row) => row.user),
  );
});

test("a failure in mid-report is an error, and not a short file", async () => {
  function* rows() {
    yield* many(1200, (i) => [[String(i)]]);
    throw new Error("lost");
  }
  await expect(text(reportFile({ columns: ["n"], rows: rows() }, "csv"))).rejects.toThrow("lost");
});

test.each(["=1+1", "+1", "-1", "@SUM(A1)", "＝1+1"])(
  "%s stays text in a spreadsheet, and is exact in JSON",
  async (name) => {
    const { policy } = new Desk(role(name, [name]), user(name, name));
    expect(parse(await text(reportFile(accessReport(policy, NOW), "csv")))[1]).toEqual(
      Array(3).fill(`'${name}`),
    );
    expect(await asJson(accessReport(policy, NOW))).toEqual([
      { user: name, transaction: name, how: name },
    ]);
  },
);

test("an empty report is still well formed", async () => {
  const { policy } = new Desk();
  expect(await asJson(await violationsReport(policy, NOW))).toEqual([]);
  expect(await text(reportFile(accessReport(policy, NOW), "csv"))).toBe("user,transaction,how\n");
});

test("a violation is reported with its paths and its exception", async () => {
  const { policy } = new Desk(
    role("A", ["a"]),
    role("B", ["b"], ["A"]),
    user("ann", "B"),
    rule("Apart", "static-transactions", ["a", "b"]),
    exception("Apart", "ann", "2031-01-01"),
  );
  expect(await asJson(await violationsReport(policy, NOW))).toEqual([
    {
      user: "ann",
      rule: "Apart",
      how: '"a" (through B > A) and "b" (through B)',
      status: "excepted",
      starts: "",
      exceptionUntil: "2031-01-01T00:00:00.000Z",
      reason: "Small office",
      control: "Monthly review",
      grantor: "tester",
    },
  ]);
});

test("a junior's members include those who hold a senior, with the path", async () => {
  const { policy } = new Desk(
    role("Junior"),
    role("Senior", [], ["Junior"]),
    user("ann", "Senior"),
    user("bob", "Junior"),
  );
  const { rows } = await listMembers({ policy, at: NOW }, policy.roles.named("Junior"), {});
  expect(rows.map(({ user, path }) => [user.name, ...path.map(({ name }) => name)])).toEqual([
    ["bob", "Junior"],
    ["ann", "Senior", "Junior"],
  ]);
});

test("a picker finds the 150th role, and a name that hundreds of others contain", async () => {
  const { policy } = new Desk(
    many(300, (i) => role(`a role ${i}`)),
    role("role"),
  );
  const first = async (search) => (await lookUp(policy, { kind: "role", search })).items[0].name;
  expect([await first("ROLE 150"), await first("role")]).toEqual(["a role 150", "role"]);
});

test("a workbook holds every row, and each name as the very text that it is", async () => {
  const names = [
    "=1+1",
    "007",
    '<a> & "b"',
    "_x0041_",
    "Zoë 😀",
    " spaced\nout ",
    ...many(1200, (i) => [`u${i}`]),
  ];
  const file = await buffer(
    reportFile({ columns: ["name"], rows: names.map((name) => [name]) }, "xlsx"),
  );
  const [{ data }] = await readExcel(file, { trim: false });
  expect(data.flat().map((cell) => cell.replace("_x005F_", "_"))).toEqual(["name", ...names]);
});
