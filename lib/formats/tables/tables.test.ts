import { readFileSync } from "node:fs";
import fc from "fast-check";
import { strToU8, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { isRefusal } from "../../engine/refusal";
import { check } from "../../engine/testing/histories";
import { exported, load, loadWith, sources } from "../../testing/imports";
import { withSheets } from "./workbook";

const policyOf = (text, options = {}) => exported(loadWith(options, { "t.csv": text }).after);

describe("a matrix", () => {
  test.each([
    [
      "Permission;Read only;Senior;Notes\nread;X;✓;\npay;-;yes;monthly",
      "role,transaction\nRead only,read\nSenior,read\nSenior,pay",
    ],
    [
      "Members,May\n\nLogin,Department,Employee,Senior,Junior\nann,Sales,1,0,1\nbob,Stock,0,1,0",
      "user,role\nann,Employee\nann,Junior\nbob,Senior",
    ],
    ['Permission,Member,"Senior\nclerk"\nread,,x', "role,transaction\nSenior clerk,read"],
    ["object,action,Clerk\nInvoice,read,x", "role,object,action\nClerk,Invoice,read"],
  ])("%j reads as its list does", (matrix, list) => {
    expect(policyOf(matrix)).toEqual(policyOf(list));
  });

  test("is not seen in a list of numbers", () => {
    expect(policyOf("user,role\n5,1\n6,1").users).toEqual([
      { name: "5", roles: ["1"] },
      { name: "6", roles: ["1"] },
    ]);
  });

  test("with an empty corner is read once its first column is named", () => {
    expect(() => policyOf(",Clerk,Boss\nann,x,")).toThrow("say what they mean");
    expect(policyOf(",Clerk,Boss\nann,x,", { columns: [{ header: "Column 1", meaning: "user" }] }).users).toEqual([
      { name: "ann", roles: ["Clerk"] },
    ]);
  });
});

test("users' details, periods and rules are tables too", () => {
  const { users, rules } = exported(
    load({
      "a.csv": "Login,Role,Valid from,Valid to\nann,A,1 Mar 2030,25/04/2031\nbob,B,,03/04/2031 9:30",
      "b.csv": "User,Full name,E-mail,Active\nann,Ann Lee,ann@example.com,yes\nbob,,,",
      "c.csv": "Rule,Kind,Member,Mode\nApart,Static roles,A,monitor\nApart,Static roles,B,",
    }).after,
  );
  expect(users).toEqual([
    {
      name: "ann",
      displayName: "Ann Lee",
      email: "ann@example.com",
      roles: [{ role: "A", from: "2030-03-01T00:00:00Z", until: "2031-04-25T00:00:00Z" }],
    },
    { name: "bob", enabled: false, roles: [{ role: "B", until: "2031-04-03T09:30:00Z" }] },
  ]);
  expect(rules).toEqual([{ name: "Apart", kind: "static-roles", members: ["A", "B"], atMost: 1, mode: "monitor" }]);
});

test("a date that could be read both ways is the importer's to settle", () => {
  const text = "user,role,until\nann,A,03/04/2031";
  expect(() => policyOf(text)).toThrow('row 2: "03/04/2031" could have the day or the month first');
  expect(["day-first", "month-first"].map((dates) => policyOf(text, { dates }).users[0].roles[0].until)).toEqual([
    "2031-04-03T00:00:00Z",
    "2031-03-04T00:00:00Z",
  ]);
});

test.each([
  "1/31/2031 5:00 PM",
  "Jan 31, 2031 17:00",
  "31.01.2031 17:00",
  "2031-01-31 17:00:00.000",
  "2031-01-31T18:00:00+01:00",
])("%s is a time", (until) => {
  expect(policyOf(`user;role;until\nann;A;${until}`).users[0].roles[0].until).toBe("2031-01-31T17:00:00Z");
});

test("a row without an end does not lift the end that another gives", () => {
  expect(policyOf("user,role,until\nann,A,\nann,A,2031-01-01").users[0].roles).toEqual([
    { role: "A", until: "2031-01-01T00:00:00Z" },
  ]);
});

test("columns can be given a meaning, or be left out on purpose", () => {
  const columns = Object.entries({ mitarbeiter: "user", Rolle: "role", Status: "ignore" }).map(([header, meaning]) => ({
    header,
    meaning,
  }));
  const { after, notices } = loadWith({ columns }, { "t.csv": "Mitarbeiter;Rolle;Status\nann;Büro;neu" });
  expect([exported(after).users, notices]).toEqual([
    [{ name: "ann", roles: ["Büro"] }],
    ['t.csv: these columns were ignored: "Status".'],
  ]);
});

test.each([
  ["user,A,B\nann,x,x\nbob,R,x\ncy,x,maybe", /row 3: "R" under "A" is neither.*\n.*row 4: "maybe"/],
  ["user,Clerk,Terminated\nann,x,x", '"Terminated", which may be a role or a limit'],
  ["user,Clerk,Is Deleted\nann,x,yes", '"Is Deleted", which may be a role or a limit'],
  ["permission,Clerk,Total\nread,x,1", '"Total", which may be a role'],
  ["role,transaction,Access\nClerk,pay,Deny", "may limit access"],
  ["user,role,Assigned\nann,Admin,no", "may limit access"],
  ["user,role,Leaving date\nann,Admin,2001-01-01", "may limit access"],
  ["User,Role\nann,A\n\nUser,Enabled\nann,no", "row 4 is the header of another table"],
  ["user,role\nann,#N/A", "has no result"],
  ["user,role,until\nann,A,25.02.2031\nbob,A,12/01/2031", "could have the day or the month first"],
  ["user,role,active\nann,A,no", '"active", which may limit access'],
  ["user,role,until,end date\nann,A,2031-01-01,2030-01-01", "could mean two things"],
  ["user,role,until\nann,A,31/02/2031", "row 2: The end"],
  ["user,role,until\nann,A,47000", "row 2: The end"],
  ["user,role,until\nann,A,25/04/2031\nbob,A,04/25/2031", "could have the day or the month first"],
  ["user,Rolle\nann,A", "say what they mean"],
  ["user,permission\nann,read", "Role mining"],
  ["1 2\n1 3\n2 3\n", "Role mining"],
  ["rule,kind,members\nR,sometimes,A;B", "is not one of static-roles"],
])("%j is refused: %s", (text, cause) => {
  expect(() => policyOf(text)).toThrow(cause);
});

test("too many rows are refused", () => {
  expect(() => policyOf(`user,role\n${"a,b\n".repeat(1_000_001)}`)).toThrow("more than 1,000,000 rows");
});

describe("a workbook", () => {
  const MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"';
  const RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  // Text, or the attributes and content of a cell.
  const cell = (given, at) =>
    typeof given === "string"
      ? `<c r="${at}" t="inlineStr"><is><t>${given}</t></is></c>`
      : `<c r="${at}" ${given[0]}>${given[1]}</c>`;
  const sheetOf = (rows) =>
    `<worksheet ${MAIN}><sheetData>${rows.map((cells, r) => `<row r="${r + 1}">${cells.map((each, c) => cell(each, `${"ABC"[c]}${r + 1}`)).join("")}</row>`).join("")}</sheetData></worksheet>`;
  function workbook(sheets, more = {}) {
    const each = (xml) => Object.keys(sheets).map(xml).join("");
    const parts = {
      "xl/workbook.xml": `<workbook ${MAIN} xmlns:r="${RELATION}"><sheets>${each((name, i) => `<sheet name="${name}" sheetId="${i + 1}" r:id="s${i}"/>`)}</sheets></workbook>`,
      "xl/_rels/workbook.xml.rels": `<Relationships>${each((_name, i) => `<Relationship Id="s${i}" Type="${RELATION}/worksheet" Target="worksheets/sheet${i}.xml"/>`)}<Relationship Id="y" Type="${RELATION}/styles" Target="styles.xml"/></Relationships>`,
      "xl/styles.xml": `<styleSheet ${MAIN}><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
      ...Object.fromEntries(Object.values(sheets).map((rows, i) => [`xl/worksheets/sheet${i}.xml`, sheetOf(rows)])),
      ...more,
    };
    return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])), {
      level: 1,
      mtime: "2030-01-01",
    });
  }
  const read = async (bytes) => load(await withSheets(sources({ "b.xlsx": bytes })));

  test("that LibreOffice saved has its dates, formulas, numbers and styled text read as they show", async () => {
    const { after, notices } = await read(readFileSync(new URL("saved-by-libreoffice.xlsx", import.meta.url)));
    expect(exported(after)).toMatchObject({
      roles: [
        { name: "R&D", transactions: ["Invent"] },
        { name: "clerk", transactions: ["Pay"] },
      ],
      users: [
        { name: "1042", roles: [{ role: "clerk", until: "2030-01-31T09:30:00Z" }] },
        { name: "bob", enabled: false, roles: ["clerk"] },
        { name: "zoë", roles: [{ role: "R&D", from: "2029-03-04T00:00:00Z", until: "2029-04-03T00:00:00Z" }] },
      ],
    });
    expect(notices).toEqual(['b.xlsx, sheet "Assignments": these lines above the header were ignored: "Sample data".']);
  });
  const people = (until) => [
    ["Staff in May"],
    [],
    ["Login", "Role", "Until"],
    [["", "<v>12345678901234567890</v>"], "Clerk, senior", until],
  ];
  const SHEETS = {
    Notes: [["Ask Ann", ['t="e"', "<v>#REF!</v>"]]],
    People: people(['s="1"', "<v>47484</v>"]),
    Rights: [
      ["Permission", "Clerk, senior"],
      ["pay", ['t="b"', "<v>1</v>"]],
    ],
  };

  test("is read sheet by sheet, with its dates, and its numbers as they were typed", async () => {
    const { after, notices } = await read(workbook(SHEETS));
    const clean = {
      "a.csv": 'user,role,until\n12345678901234567890,"Clerk, senior",2030-01-01',
      "b.csv": 'role,transaction\n"Clerk, senior",pay',
    };
    expect(exported(after)).toEqual(exported(load(clean).after));
    expect(notices[0]).toBe('b.xlsx, sheet "Notes" was ignored.');
  });

  test.each([
    [{ People: people("soon") }, {}, 'sheet "People", row 4: The end "soon"'],
    [
      { People: people(['t="e"', "<f>1/0</f><v>#DIV/0!</v>"]) },
      {},
      'sheet "People", row 4: the formula under "Until" has no result',
    ],
    [
      { People: people(['s="1"', "<f>TODAY()</f><v></v>"]) },
      {},
      'sheet "People", row 4: the formula under "Until" has no result',
    ],
    [
      {
        ...SHEETS,
        Leavers: [
          ["User", "Status"],
          ["ann", "Disabled"],
        ],
      },
      {},
      'sheet "Leavers" is neither',
    ],
    [{ Notes: [["Ask Ann"]] }, {}, "neither a policy file nor a table"],
    [SHEETS, { "xl/worksheets/sheet0.xml": sheetOf([["a"]]).replace('"A1"', '"XFD900000"') }, "20,000,000 cells"],
    [SHEETS, { "xl/workbook.xml": "<" }, "is damaged"],
  ])("is refused with its cause (%#)", async (sheets, more, cause) => {
    await expect(read(workbook(sheets, more))).rejects.toThrow(cause);
  });

  test("is not pruned to while one of its sheets is not understood", async () => {
    const sheets = await withSheets(sources({ "b.xlsx": workbook(SHEETS) }));
    expect(() => loadWith({ prune: true }, sheets)).toThrow('sheet "Notes" is neither');
    expect(loadWith({ prune: true, columns: [{ header: "Ask Ann", meaning: "ignore" }] }, sheets).problems).toEqual([]);
  });

  test("that would unpack to too much is refused", async () => {
    await expect(read(workbook(SHEETS, { "xl/padding.xml": " ".repeat(2 ** 27) }))).rejects.toThrow(
      "unpacks to more than 128 MiB",
    );
  });

  test("that is damaged is read or refused, and never crashes", async () => {
    const whole = workbook(SHEETS);
    await check(
      fc.asyncProperty(fc.nat(whole.length - 1), fc.nat(255), async (position, byte) => {
        const outcome = await read(whole.with(position, byte)).then(
          () => "read",
          (error) => (isRefusal(error) ? "refused" : error),
        );
        expect(["read", "refused"]).toContain(outcome);
      }),
      200,
    );
  });
});
